"""The mathematics that the theory, the chain and the simulators share."""
