"""The fast engine: a model compiled to bytecode, and the C library in `c/` that solves it for many draws."""
