"""Text, tables and vector files, as people save them."""
