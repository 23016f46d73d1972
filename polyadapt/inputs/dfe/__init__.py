"""Models from the distributions of fitness effects that other programs fit. The trait is then log fitness."""
