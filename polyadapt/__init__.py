"""How does a quantitative trait respond to directional selection from new mutations?

>>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Exponential(mean=1.0))
>>> from polyadapt import predict
>>> predict(model, generations=[50, 300], method="branching")["mean"].values.round(3).tolist()
[2.385, 40.324]
"""

import importlib
from typing import TYPE_CHECKING, Any

from reference.model import (
    AccuracyError,
    AccuracyWarning,
    Binomial,
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    Haldane,
    HalfNormal,
    InputError,
    Model,
    NegativeBinomial,
    Poisson,
    RangeWarning,
    Table,
)

if TYPE_CHECKING:
    from polyadapt.comparison import compare
    from polyadapt.files import save
    from polyadapt.lineages import simulate_absorption, simulate_branching, simulate_locus, surviving_distribution
    from polyadapt.locus import absorbed, absorption
    from polyadapt.plots import plot
    from polyadapt.prediction import predict
    from polyadapt.simulation import simulate, simulate_until_mean
    from polyadapt.summaries import pattern, spectrum, stationary

__version__ = "0.1.0"

# Imported on first use, so that `polyadapt --help` loads no numerical library.
_LAZY = {
    "simulate_absorption": "lineages",
    "simulate_branching": "lineages",
    "simulate_locus": "lineages",
    "simulate_until_mean": "simulation",
    "surviving_distribution": "lineages",
    "absorbed": "locus",
    "absorption": "locus",
    "pattern": "summaries",
    "spectrum": "summaries",
    "stationary": "summaries",
    "compare": "comparison",
    "plot": "plots",
    "predict": "prediction",
    "save": "files",
    "simulate": "simulation",
}

__all__ = [
    "AccuracyError",
    "AccuracyWarning",
    "Binomial",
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
    "Poisson",
    "RangeWarning",
    "Table",
    "absorbed",
    "absorption",
    "compare",
    "pattern",
    "plot",
    "predict",
    "save",
    "simulate",
    "simulate_absorption",
    "simulate_branching",
    "simulate_locus",
    "simulate_until_mean",
    "spectrum",
    "stationary",
    "surviving_distribution",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"polyadapt.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
