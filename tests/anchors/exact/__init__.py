"""Anchors for the Wright-Fisher chain."""
