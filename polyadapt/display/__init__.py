"""Plots, titles and progress."""
