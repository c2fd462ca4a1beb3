"""The Analyse page, and R₀ on the Simulate page."""
