"""A warning for the parts of a model that can have no effect on its result."""

import warnings

from reference.model import Model


def warn_of_idle_parts(model: Model, stacklevel: int = 4) -> None:
    if model.theta == 0 and (model.standing or model.negative_share):
        part = "standing variation is made of" if model.standing else "negative_share mirrors only"
        warnings.warn(f"{part} the model's own mutations, and with theta 0 there are none.", stacklevel=stacklevel)
    if model.variants and not any(frequency * model.gene_copies >= 0.5 for frequency in model.variants.frequencies):
        warnings.warn("all known variants are too rare for one copy, and so absent.", stacklevel=stacklevel)
