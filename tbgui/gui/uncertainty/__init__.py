"""The Uncertainty page, and the bands on the Simulate page."""
