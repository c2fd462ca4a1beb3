"""Lessons, the glossary and stochastic runs in the window."""
