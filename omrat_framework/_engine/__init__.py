"""Running steps and models on workers, once or again with other inputs."""
