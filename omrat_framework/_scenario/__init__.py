"""The immutable scenario graph."""
