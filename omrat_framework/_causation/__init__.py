"""Causation tables, their rules, and the factor of each row."""
