"""One run, many runs and stochastic runs of a model."""
