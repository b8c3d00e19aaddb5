"""What every other room uses: errors, warnings, units, tables, options and safe writing."""
