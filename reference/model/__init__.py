"""The plain data types that both twins share: parameters, their domains, and errors. No mathematics."""

from reference.model.effects import Effects, Equal, Exponential, Gamma, HalfNormal, Table
from reference.model.errors import AccuracyError, AccuracyWarning, InputError, RangeWarning
from reference.model.offspring import (
    POISSON,
    Binomial,
    FractionalLinear,
    Geometric,
    Haldane,
    NegativeBinomial,
    Offspring,
    Poisson,
)
from reference.model.population import Model

__all__ = [
    "POISSON",
    "AccuracyError",
    "AccuracyWarning",
    "Binomial",
    "Effects",
    "Equal",
    "Exponential",
    "FractionalLinear",
    "Gamma",
    "Geometric",
    "Haldane",
    "HalfNormal",
    "InputError",
    "Model",
    "NegativeBinomial",
    "Offspring",
    "Poisson",
    "RangeWarning",
    "Table",
]
