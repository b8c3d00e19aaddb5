"""What plugins offer and yield: hooks, records, candidates, and the registry."""
