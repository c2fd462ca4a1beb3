"""Draws exhibits: charts, flow diagrams, equations and PDF reports."""
