"""Scenarios, targets, costs and the budget optimiser."""
