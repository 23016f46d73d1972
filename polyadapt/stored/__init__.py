"""What can be done with a stored result of any kind, a study included."""
