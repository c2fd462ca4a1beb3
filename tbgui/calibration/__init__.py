"""Data, fits and posteriors."""
