"""Differential equations as a paper prints them: `reader` makes a model of them, `writer` the reverse."""
