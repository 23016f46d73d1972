"""The warnings that several analyses give about a model."""

from reference.model import AccuracyWarning, Model, RangeWarning
from reference.model.errors import warn

STRONGEST = 0.5  # the sα up to which the paper's theory is meant


def warn_outside_range(model: Model) -> None:
    strength = model.selection * model.effects.mean
    faults = []
    if model.gene_copies * strength < 2:
        faults.append(f"N·s·ᾱ = {model.gene_copies * strength:.3g} is below 2, so drift rivals selection")
    if strength > STRONGEST:
        faults.append(f"s·ᾱ = {strength:.3g} is above {STRONGEST}, so selection is too strong for it")
    for fault in faults:
        warn(f"outside the range of the paper's theory: {fault}.", RangeWarning)


def warn_of_no_sites(model: Model) -> None:
    warn(
        "segregating is left out: (5.1) and (E.4) rest on absorption times for Poisson offspring, "
        f"and cannot honour {model.offspring}.",
        AccuracyWarning,
    )


def warn_of_idle_parts(model: Model) -> None:
    if model.theta == 0 and (model.standing or model.negative_share):
        part = "standing variation is made of" if model.standing else "negative_share mirrors only"
        warn(f"{part} the model's own mutations, and with theta 0 there are none.")
    if model.variants and not any(frequency * model.gene_copies >= 0.5 for frequency in model.variants.frequencies):
        warn("all known variants are too rare for one copy, and so absent.")
