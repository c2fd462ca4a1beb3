"""R₀, equilibria, stability and branches, from the model alone."""
