"""A user's table of observed lines."""
