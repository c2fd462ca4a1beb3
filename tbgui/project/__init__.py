"""The saved document and its migrations."""
