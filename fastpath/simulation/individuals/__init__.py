"""Real individuals: rows of bits for those that recombine, and a tree of clones for asexuals."""
