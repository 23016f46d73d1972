"""The whole Wright-Fisher chain, for small populations."""
