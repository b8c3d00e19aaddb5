"""The table of results, its groupings, its map layers, and the folder it is written to."""
