"""The Wright-Fisher chain, whole or reduced. docs/exact.md explains the method."""
