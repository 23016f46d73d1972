"""Fitting a model to observed lines. The mathematics is in `fastpath.inference`."""
