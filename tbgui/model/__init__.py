"""Formulas, compartments, flows, parameters and the model file."""
