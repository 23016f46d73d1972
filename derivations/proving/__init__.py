"""Proves inequalities over their whole domain, by exact algebra, calculus and ball arithmetic."""
