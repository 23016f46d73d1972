"""Anchors for the paper's formulas."""
