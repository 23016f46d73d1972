"""The diffusion with the drift s·x(1 − x) and the variance x(1 − x)/N, and the times that Appendix B takes from it."""

import functools

import numpy as np
from scipy import special

from reference.series import absorption, symbols
from tests.anchors.principles.derived import of_advantage_and_size
from tests.anchors.principles.effects import gene_copies
from tests.anchors.principles.quadrature import root

FIXATION_SWITCH, LOSS_SWITCH = 1.5, 2  # the Ns at which (B.4) and (B.7) change their formula


def _scale(advantage, size, x):
    """The integral from 0 to x of the scale density e^(−2Nsy)."""
    return x * special.exprel(-2 * size * advantage * x)


def fixing(advantage, size, x=None):
    """The probability of fixation from the frequency x, or from one copy."""
    return _scale(advantage, size, 1 / size if x is None else x) / _scale(advantage, size, 1)


def sojourn_density(advantage, size, x):
    """Green's function: the generations per unit of frequency that one mutant's line spends at x."""
    low, high = sorted([x, 1 / size])
    speed = size / (x * (1 - x)) * np.exp(2 * size * advantage * x)
    return 2 * _scale(advantage, size, low) * (1 - fixing(advantage, size, high)) * speed


@functools.cache
def derived_times():
    """(B.2), (B.3), (B.5a), (B.5b) and (B.6), as functions of s and N."""
    neutral_fixation, neutral_loss = absorption.neutral_times()
    strong_fixation, simple_loss = absorption.fixation_time(1), absorption.simple_loss_time(0)
    times = {
        "strong fixation": strong_fixation,
        "weak fixation": absorption.join(neutral_fixation, strong_fixation, FIXATION_SWITCH / symbols.N),
        "strong loss": absorption.simple_loss_time(1),
        "simple loss": simple_loss,
        "weak loss": absorption.join(neutral_loss, simple_loss, LOSS_SWITCH / symbols.N),
    }
    return {name: of_advantage_and_size(time) for name, time in times.items()}


def fixation_time(advantage, size):
    """(B.4)."""
    return derived_times()["strong fixation" if size * advantage >= FIXATION_SWITCH else "weak fixation"](
        advantage, size
    )


def loss_time(advantage, size, strong="strong loss"):
    """(B.7)."""
    return derived_times()[strong if size * advantage >= LOSS_SWITCH else "weak loss"](advantage, size)


def at_effect(function, model, effect):
    """A function of s and N, at the advantage (4.7) of an effect."""
    return function(np.expm1(model.selection * effect), gene_copies(model))


def switching_effects(model):
    return [np.log1p(switch / gene_copies(model)) / model.selection for switch in (FIXATION_SWITCH, LOSS_SWITCH)]


def crossing_effects(model, duration, level):
    """The effects at which a time passes `level`. It falls on either side of the jump of (B.7)."""

    def excess(effect):
        return at_effect(duration, model, effect) - level

    jump = switching_effects(model)[1]
    sides = [(0, jump * (1 - 1e-9)), (jump * (1 + 1e-9), 10 / model.selection)]
    return [root(excess, low, high) for low, high in sides if excess(low) > 0 > excess(high)]
