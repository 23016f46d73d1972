"""The claims, grouped as the paper is."""
