"""Arrays in, arrays out: regression, the simulation engine, half-lives and densities."""
