"""The plain data types that both twins share: parameters, their domains, and errors. No mathematics."""

from reference.model.effects import (
    Component,
    Effects,
    Equal,
    Exponential,
    Gamma,
    HalfNormal,
    LogNormal,
    Mixture,
    Normal,
    Table,
)
from reference.model.errors import AccuracyError, AccuracyWarning, InputError, RangeWarning
from reference.model.history import History
from reference.model.individuals import Asexual, DiminishingReturns, Optimum, Recombining, Truncation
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
from reference.model.standing import Deleterious, Neutral, Stabilizing, Variants

__all__ = [
    "POISSON",
    "AccuracyError",
    "AccuracyWarning",
    "Asexual",
    "Binomial",
    "Component",
    "Deleterious",
    "DiminishingReturns",
    "Effects",
    "Equal",
    "Exponential",
    "FractionalLinear",
    "Gamma",
    "Geometric",
    "Haldane",
    "HalfNormal",
    "History",
    "InputError",
    "LogNormal",
    "Mixture",
    "Model",
    "NegativeBinomial",
    "Neutral",
    "Normal",
    "Offspring",
    "Optimum",
    "Poisson",
    "RangeWarning",
    "Recombining",
    "Stabilizing",
    "Table",
    "Truncation",
    "Variants",
]
