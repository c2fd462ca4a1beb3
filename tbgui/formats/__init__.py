"""Readers and writers of tables, data sources, SBML and typed equations."""
