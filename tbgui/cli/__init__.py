"""Arguments in, files out, a module for each command."""
