"""Hook specifications, the records they yield, and discovery."""
