"""Checking and broadcasting arguments, compiling, and threads."""
