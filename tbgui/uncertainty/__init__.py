"""Sampling, bands and global sensitivity."""
