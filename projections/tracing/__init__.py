"""From a level to its inputs."""
