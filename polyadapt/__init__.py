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
    Asexual,
    Binomial,
    Component,
    Deleterious,
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    Haldane,
    HalfNormal,
    History,
    InputError,
    LogNormal,
    Mixture,
    Model,
    NegativeBinomial,
    Neutral,
    Normal,
    Optimum,
    Poisson,
    RangeWarning,
    Recombining,
    Stabilizing,
    Table,
    Truncation,
    Variants,
    moved,
)

if TYPE_CHECKING:
    from polyadapt.comparison import compare
    from polyadapt.files import save
    from polyadapt.fitted.catalogue import from_stdpopsim
    from polyadapt.fitted.scaled import from_dadi, from_fastdfe, from_polydfe
    from polyadapt.inputs.effects import read_effects
    from polyadapt.inputs.history import read_history
    from polyadapt.inputs.model_file import read_model
    from polyadapt.inputs.variants import read_variants
    from polyadapt.lineages import simulate_absorption, simulate_branching, simulate_locus, surviving_distribution
    from polyadapt.loading import load
    from polyadapt.locus import absorbed, absorption
    from polyadapt.plots import plot
    from polyadapt.prediction import predict
    from polyadapt.prices import assumptions
    from polyadapt.repeating import model_of, repeat
    from polyadapt.simulation import simulate, simulate_until_mean
    from polyadapt.studies.running import estimate_study, study
    from polyadapt.summaries import pattern, spectrum, stationary

__version__ = "0.3.0"

# Imported on first use, so that `polyadapt --help` loads no numerical library.
_LAZY = {
    "comparison": ("compare",),
    "files": ("save",),
    "fitted.catalogue": ("from_stdpopsim",),
    "fitted.scaled": ("from_dadi", "from_fastdfe", "from_polydfe"),
    "lineages": ("simulate_absorption", "simulate_branching", "simulate_locus", "surviving_distribution"),
    "locus": ("absorbed", "absorption"),
    "plots": ("plot",),
    "prices": ("assumptions",),
    "prediction": ("predict",),
    "inputs.effects": ("read_effects",),
    "inputs.history": ("read_history",),
    "inputs.variants": ("read_variants",),
    "inputs.model_file": ("read_model",),
    "loading": ("load",),
    "repeating": ("model_of", "repeat"),
    "simulation": ("simulate", "simulate_until_mean"),
    "studies.running": ("estimate_study", "study"),
    "summaries": ("pattern", "spectrum", "stationary"),
}

__all__ = [
    "AccuracyError",
    "AccuracyWarning",
    "Asexual",
    "Binomial",
    "Component",
    "Deleterious",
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
    "Optimum",
    "Poisson",
    "RangeWarning",
    "Recombining",
    "Stabilizing",
    "Table",
    "Truncation",
    "Variants",
    "absorbed",
    "absorption",
    "assumptions",
    "compare",
    "estimate_study",
    "from_dadi",
    "from_fastdfe",
    "from_polydfe",
    "from_stdpopsim",
    "load",
    "model_of",
    "pattern",
    "plot",
    "predict",
    "read_effects",
    "read_history",
    "read_model",
    "read_variants",
    "repeat",
    "save",
    "simulate",
    "simulate_absorption",
    "simulate_branching",
    "simulate_locus",
    "simulate_until_mean",
    "spectrum",
    "stationary",
    "study",
    "surviving_distribution",
]


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f"polyadapt.{module}"), name)
    return moved.attribute(__name__, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
