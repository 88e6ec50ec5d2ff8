# The papers' own replication counts.
common:
  seed: 1
half-life: {trials: 1000, n_bias: 500, n_resamples: 2000, n_application: 10000}
