"""The engines of the simulators."""
