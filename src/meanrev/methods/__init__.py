"""One module for each estimator, with its result class."""
