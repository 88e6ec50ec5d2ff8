# The papers' own replication counts.
common:
  seed: 1
