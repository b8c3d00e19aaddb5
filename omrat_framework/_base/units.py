"""Conversions to SI, for the edges of the program."""

HOUR = 3600.0
KNOT = 1852.0 / HOUR
YEAR = 365.25 * 24 * HOUR
