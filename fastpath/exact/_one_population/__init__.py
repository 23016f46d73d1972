"""The parts of the exact distribution of one population's mean. docs/one-population.md explains the method."""
