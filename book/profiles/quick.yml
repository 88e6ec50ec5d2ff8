# Few replications, for reading and editing. These are also the chapters' own defaults.
common:
  seed: 1
half-life: {trials: 100, n_bias: 500, n_resamples: 1000, n_application: 2000}
