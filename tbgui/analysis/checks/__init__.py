"""Whether a model is well posed, and whether what was printed about it holds."""
