"""The ray kit, on plain shapes and arrays."""
