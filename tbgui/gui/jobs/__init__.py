"""The job runner and its two back ends."""
