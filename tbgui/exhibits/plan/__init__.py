"""What the Plan page and the brief show."""
