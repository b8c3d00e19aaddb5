"""From a study to published results."""
