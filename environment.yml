# For conda and Binder: the same locked packages as `make install`.
name: meanrev
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip>=26.3
  - pip:
      # The lock's hashes are still checked; this lets the clone, which has none, come too.
      - --no-require-hashes
      - -r requirements.lock
      - -e .
