"""The Data and fit page."""
