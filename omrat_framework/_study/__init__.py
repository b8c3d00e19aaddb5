"""Study files: their layers of settings, their cases, and conversion."""
