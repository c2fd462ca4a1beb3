"""Runs in which whole people move at random, at the rates of a model's flows."""
