"""The variation that a population has before selection starts."""

import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from types import NoneType

from reference.model.domains import Domain, check_column
from reference.model.effects import EFFECT
from reference.model.errors import InputError
from reference.model.parameters import Checked, Column, Parameter, declare

FREQUENCY = Domain(0, 1, remedy="It is the share of gene copies that carry the effect, and not a percentage.")
_STRENGTH = Parameter(
    setting="standing_strength",
    domain=Domain(0, 1e30, remedy="Give its size; the kind of standing variation sets its direction."),
    symbol="C",
    meaning="That earlier selection. deleterious: a copy has fitness e^(−C|α|). stabilizing: C = 1/V_S.",
)


@dataclass(frozen=True)
class Neutral:
    """Standing variation from the model's mutations, which have arisen for ever without selection.

    Examples
    --------
    >>> from polyadapt import Equal, Model, Neutral, predict
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal(), standing=Neutral())
    >>> predict(model, [0])["variance"].values.round(4).tolist()  # Θ·α²·(1 − 1/N)
    [0.4995]
    """


@dataclass(frozen=True, kw_only=True)
class Deleterious(Checked):
    """Standing variation from the model's mutations, which were all harmful before selection started.

    Parameters
    ----------
    strength : float
        C, 0 or more. Until generation 0, a mutation acts on fitness as an effect −|α| does under the selection C, with
        its dominance.

    Examples
    --------
    >>> from polyadapt import Deleterious, Equal, Model, predict
    >>> model = Model(population_size=1e6, selection=0, theta=50, effects=Equal(), standing=Deleterious(strength=0.01))
    >>> predict(model, [0])["mean"].values.round(4).tolist()  # about Θ/(N·C)
    [0.005]
    """

    strength: float = declare(_STRENGTH)


@dataclass(frozen=True, kw_only=True)
class Stabilizing(Checked):
    """Standing variation from the model's mutations, under stabilizing selection around the mean until generation 0.

    Parameters
    ----------
    strength : float
        C = 1/V_S, 0 or more. A copy at the frequency x has the log fitness −C·α²·(½ − x), in either ploidy.

    Examples
    --------
    >>> from polyadapt import Equal, Model, Stabilizing, predict
    >>> model = Model(population_size=1e6, selection=0, theta=50, effects=Equal(), standing=Stabilizing(strength=0.01))
    >>> predict(model, [0])["variance"].values.round(3).tolist()  # about 2Θ/(N·C)
    [0.01]
    """

    strength: float = declare(_STRENGTH)


Standing = Neutral | Deleterious | Stabilizing
STANDING = {"none": NoneType, "neutral": Neutral, "deleterious": Deleterious, "stabilizing": Stabilizing}


def rounded_copies(frequency: float, gene_copies: int) -> int:
    """Half a copy is rounded up, going by the frequency as it is written in decimals."""
    return int((Decimal(repr(frequency)) * gene_copies).to_integral_value(ROUND_HALF_UP))


@dataclass(frozen=True, init=False)
class Variants:
    """Known variants, which are present in generation 0 and are taken to be unlinked.

    Parameters
    ----------
    effects : list of float
        The effect α of one copy of each variant, in units of the trait, of either sign.
    frequencies : list of float
        The share of gene copies that carry it, from 0 to 1. Its number of copies is rounded half up.

    Examples
    --------
    >>> from polyadapt import Model, Variants, predict
    >>> model = Model(population_size=1000, selection=0.1, theta=0, variants=Variants([2, -1], [0.1, 0.5]))
    >>> predict(model, [0, 200])["mean"].values.round(3).tolist()
    [-0.3, 2.0]
    """

    effects: tuple[float, ...] = declare(Column(setting="variant_effects", file_setting="variants_file"))
    frequencies: tuple[float, ...] = declare(Column(setting="variant_frequencies", file_setting="variants_file"))

    def __init__(self, effects: Iterable[float], frequencies: Iterable[float]) -> None:
        sizes = check_column("effect", "effects", effects, EFFECT)
        shares = check_column("frequency", "frequencies", frequencies, FREQUENCY)
        if len(sizes) != len(shares) or not sizes:
            raise InputError(
                f"known variants need at least one effect, and a frequency for each; got {len(sizes)} effects and "
                f"{len(shares)} frequencies."
            )
        object.__setattr__(self, "effects", sizes)
        object.__setattr__(self, "frequencies", shares)

    def __repr__(self) -> str:
        return f"Variants(effects={reprlib.repr(self.effects)}, frequencies={reprlib.repr(self.frequencies)})"
