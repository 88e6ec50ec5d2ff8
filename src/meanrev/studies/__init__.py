"""The papers' experiments and applications: designs in, tidy frames out."""
