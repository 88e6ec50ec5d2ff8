# Few replications, for reading and editing. These are also the chapters' own defaults.
common:
  seed: 1
half-life: {trials: 100, n_bias: 200, n_resamples: 500, n_application: 1000}
breaks: {replications: 5000, trials: 50}
grid: {n_grid: 25, n_resamples: 1000, trials: 50}
kpss: {replications: 500, trials: 100, n_resamples: 100, n_application: 999}
errata: {trials: 100}
why-bootstrap: {trials: 100, replications: 20000, n_resamples: 199}
which-interval: {trials: 20, n_resamples: 399}
long-run: {trials: 25, n_bias: 200, n_resamples: 500, n_application: 500}
