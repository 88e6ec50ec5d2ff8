# Few replications, for reading and editing. These are also the chapters' own defaults.
common:
  seed: 1
