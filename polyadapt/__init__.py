"""How does a quantitative trait respond to directional selection from new mutations?

>>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Exponential(mean=1.0))
>>> from polyadapt import predict
>>> predict(model, generations=[50, 300], method="branching")["mean"].values.round(3).tolist()
[2.385, 40.324]
"""

import importlib
from typing import TYPE_CHECKING, Any

from polyadapt._version import __version__ as __version__
from reference.model import (
    AccuracyError,
    AccuracyWarning,
    Asexual,
    Binomial,
    Component,
    Deleterious,
    DiminishingReturns,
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
    from polyadapt.analyses.absorption import absorbed, absorption
    from polyadapt.analyses.assumptions.pricing import assumptions
    from polyadapt.analyses.compare import compare
    from polyadapt.analyses.covariance import covariance
    from polyadapt.analyses.lineages import (
        simulate_absorption,
        simulate_branching,
        simulate_locus,
        surviving_distribution,
    )
    from polyadapt.analyses.pattern import pattern
    from polyadapt.analyses.predict import predict
    from polyadapt.analyses.simulate import simulate
    from polyadapt.analyses.simulate_until_mean import simulate_until_mean
    from polyadapt.analyses.spectrum import spectrum
    from polyadapt.analyses.stationary import stationary
    from polyadapt.display.plots import plot
    from polyadapt.fitting.fit import fit
    from polyadapt.inputs.dfe.scaled import from_dadi, from_fastdfe, from_polydfe
    from polyadapt.inputs.dfe.stdpopsim import from_stdpopsim
    from polyadapt.inputs.effects import read_effects
    from polyadapt.inputs.history import read_history
    from polyadapt.inputs.lines.reading import read_lines
    from polyadapt.inputs.model_file import read_model
    from polyadapt.inputs.variants import read_variants
    from polyadapt.results.saving import save
    from polyadapt.settings.from_terms import model_from_terms
    from polyadapt.stored.load import load
    from polyadapt.stored.model_of import model_of
    from polyadapt.stored.repeat import repeat
    from polyadapt.studies.running import estimate_study, study

# Imported on first use, so that `polyadapt --help` loads no numerical library.
_LAZY = {
    "analyses.absorption": ("absorbed", "absorption"),
    "analyses.assumptions.pricing": ("assumptions",),
    "analyses.compare": ("compare",),
    "analyses.covariance": ("covariance",),
    "analyses.lineages": ("simulate_absorption", "simulate_branching", "simulate_locus", "surviving_distribution"),
    "analyses.pattern": ("pattern",),
    "analyses.predict": ("predict",),
    "analyses.simulate": ("simulate",),
    "analyses.simulate_until_mean": ("simulate_until_mean",),
    "analyses.spectrum": ("spectrum",),
    "analyses.stationary": ("stationary",),
    "display.plots": ("plot",),
    "fitting.fit": ("fit",),
    "inputs.dfe.scaled": ("from_dadi", "from_fastdfe", "from_polydfe"),
    "inputs.dfe.stdpopsim": ("from_stdpopsim",),
    "inputs.effects": ("read_effects",),
    "inputs.history": ("read_history",),
    "inputs.lines.reading": ("read_lines",),
    "inputs.model_file": ("read_model",),
    "inputs.variants": ("read_variants",),
    "results.saving": ("save",),
    "settings.from_terms": ("model_from_terms",),
    "stored.load": ("load",),
    "stored.model_of": ("model_of",),
    "stored.repeat": ("repeat",),
    "studies.running": ("estimate_study", "study"),
}

__all__ = [
    "AccuracyError",
    "AccuracyWarning",
    "Asexual",
    "Binomial",
    "Component",
    "Deleterious",
    "DiminishingReturns",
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
    "covariance",
    "estimate_study",
    "fit",
    "from_dadi",
    "from_fastdfe",
    "from_polydfe",
    "from_stdpopsim",
    "load",
    "model_from_terms",
    "model_of",
    "pattern",
    "plot",
    "predict",
    "read_effects",
    "read_history",
    "read_lines",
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


# Type checkers must not see this function, or they would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(importlib.import_module(f"polyadapt.{module}"), name)
        return moved.attribute(__name__, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
