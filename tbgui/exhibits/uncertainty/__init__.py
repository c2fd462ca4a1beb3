"""What is shown of uncertainty: distributions, bands, indices and sweeps."""
