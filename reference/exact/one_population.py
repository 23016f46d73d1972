"""The exact distribution of one population's mean, for small populations, by recursion and direct convolution."""

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from reference._effects import distribution_of
from reference.exact._sites import copies_of_mutations, copies_of_variants
from reference.exact.trait import site_mean
from reference.model import AccuracyError, Model
from reference.model.domains import Generations, check_generations
from reference.model.exact import TOLERANCE, check_accuracy
from reference.model.one_population import Quantiles, check_some_asked, least_reaching
from reference.model.scopes import EXACT

_STEPS_PER_SD = 250
_MOST_EXACT_STEPS_PER_SD = 2000
_MOST_SITES = 500  # With more, the chance that there is none would underflow.
_NEGLIGIBLE = 1e-7


class _Piece(NamedTuple):
    """So many sites, or so much chance, spread evenly between two values that a site may add."""

    low: float
    high: float
    mass: float


class _Law(NamedTuple):
    """The chances of the whole numbers from `first` on."""

    first: int
    chances: list[float]

    def plus(self, other: "_Law") -> "_Law":
        chances = [0.0] * (len(self.chances) + len(other.chances) - 1)
        for shift, chance in enumerate(other.chances):
            if chance:
                part = slice(shift, shift + len(self.chances))
                chances[part] = [sum_ + chance * own for sum_, own in zip(chances[part], self.chances, strict=True)]
        return _Law(self.first + other.first, chances)


def _pieces(model: Model, low: float, high: float, dominance: float, masses: list[float]) -> Iterator[_Piece]:
    """For effects between `low` and `high`, with these masses by number of copies."""
    for copies, mass in enumerate(masses):
        of_one = float(site_mean(model.ploidy, 1, dominance, copies / (len(masses) - 1)))
        yield _Piece(min(low * of_one, high * of_one), max(low * of_one, high * of_one), mass)


def _mutations(model: Model, generation: int) -> list[_Piece]:
    if not model.theta:
        return []
    pieces: list[_Piece] = []
    for effects, weight, negative_share, dominance in model.components:
        for sign, share in ((1, 1 - negative_share), (-1, negative_share)):
            if not share:
                continue
            for low, high, chance in distribution_of(effects).slices():
                sites = copies_of_mutations(model, generation, sign * (low + high) / 2, dominance)
                masses = [model.theta * weight * share * chance * float(count) for count in sites]
                pieces += _pieces(model, sign * low, sign * high, dominance, masses)
    return [piece for piece in pieces if piece.low or piece.high]


def _moment(pieces: list[_Piece], power: int) -> float:
    return math.fsum(mass * ((low + high) / 2) ** power for low, high, mass in pieces)


def _step_for(pieces: list[_Piece], sd: float) -> float:
    """A step of which every piece is a multiple if there is one that is not too small, and otherwise a small one."""
    values = sorted({abs(piece.low) for piece in pieces} - {0})
    if values and all(piece.low == piece.high for piece in pieces):
        ratios = [Fraction(value / values[0]).limit_denominator(10**4) for value in values]
        step = values[0] / math.lcm(*(ratio.denominator for ratio in ratios))
        is_exact = all(abs(value / step - round(value / step)) < 1e-9 for value in values)
        if is_exact and step * _MOST_EXACT_STEPS_PER_SD > sd:
            return step
    return sd / _STEPS_PER_SD


def _in_steps(pieces: list[_Piece], step: float) -> dict[int, float]:
    """Each mass is shared between the two nearest multiples of the step, so that its mean stays."""
    masses: dict[int, float] = defaultdict(float)
    for low, high, mass in pieces:
        parts = max(math.ceil((high - low) / step), 1)
        for part in range(parts):
            place = round((low + (high - low) * (part + 0.5) / parts) / step, 8)
            below = math.floor(place)
            masses[below] += mass / parts * (below + 1 - place)
            masses[below + 1] += mass / parts * (place - below)
    return masses


def _compound_poisson(sites: list[float]) -> list[float]:
    """The law of the sum, if sites[k] are expected to add k, by Panjer's recursion."""
    expected = math.fsum(sites[1:])
    if expected > _MOST_SITES:
        raise AccuracyError(f"the reference takes at most {_MOST_SITES} sites; got {expected:.0f}. Use fastpath.")
    weighted = [k * count for k, count in enumerate(sites)][1:]
    chances = [math.exp(-expected)]
    total = chances[0]
    while total < 1 - _NEGLIGIBLE:
        chances.append(sum(map(operator.mul, weighted, reversed(chances))) / len(chances))
        total += chances[-1]
    return chances


def _law_of_mutations(masses: dict[int, float]) -> _Law:
    gains = _compound_poisson([masses.get(k, 0.0) for k in range(max(masses, default=0) + 1)])
    losses = _compound_poisson([masses.get(-k, 0.0) for k in range(1 - min(masses, default=0))])
    return _Law(0, gains).plus(_Law(1 - len(losses), losses[::-1]))


def _distribution(model: Model, generation: int) -> list[tuple[float, float]]:
    """The values of the mean in ascending order, each with its chance."""
    mutations = _mutations(model, generation)
    certain, variants = 0.0, []
    for effect, chances in copies_of_variants(model, generation):
        pieces = list(_pieces(model, float(effect), float(effect), model.dominance, list(map(float, chances))))
        if max(piece.mass for piece in pieces) > 1 - _NEGLIGIBLE:
            certain += max(pieces, key=lambda piece: piece.mass).low
        else:
            variants.append(pieces)
    variance = _moment(mutations, 2) + sum(_moment(pieces, 2) - _moment(pieces, 1) ** 2 for pieces in variants)
    if variance <= 0:
        return [(certain, 1.0)]
    # The rarest pieces may lie very many steps away.
    mutations = [piece for piece in mutations if piece.mass > _NEGLIGIBLE / len(mutations)]
    step = _step_for([*mutations, *itertools.chain(*variants)], math.sqrt(variance))
    law = _law_of_mutations(_in_steps(mutations, step))
    for pieces in variants:
        masses = _in_steps([piece for piece in pieces if piece.mass > _NEGLIGIBLE / len(pieces)], step)
        law = law.plus(_Law(min(masses), [masses.get(k, 0.0) for k in range(min(masses), max(masses) + 1)]))
    return [(certain + step * multiple, chance) for multiple, chance in enumerate(law.chances, start=law.first)]


def _quantile(distribution: list[tuple[float, float]], probability: float) -> float:
    total = 0.0
    for value, chance in distribution:
        total += chance
        if total >= probability:
            return value
    return distribution[-1][0]


def exact_distribution(
    model: Model,
    generations: Generations,
    *,
    quantiles: Quantiles = (),
    at_least: float | None = None,
    chain: str = "reduced",
) -> dict[str, list[float]]:
    """Quantiles of one population's mean, and the chance that it is at least some level, in the Wright-Fisher model.

    New mutations and standing variation are a Poisson process, so their part of the mean is compound Poisson:

        ln E[e^(iu·mean)] = E[Σ (e^(iuY) − 1)], where Y is what a site adds, and the sum is over all of them.

    Each known variant adds an independent term. The quantile at p is the least value that the mean is at or below
    with a chance of p or more. It is right to 1% of the standard deviation, or else to 0.001 in probability.

    `reference` puts the mean on a lattice of 250 steps in a standard deviation, or on the one that holds it exactly if
    that has at most 2000. So its chance is that of a level within 1% of the standard deviation.

    Parameters
    ----------
    model : Model
        The population, with Poisson offspring.
    generations : iterable of int
        The generations to report, each 0 or more, in any order.
    quantiles : iterable of float
        Probabilities between 0 and 1.
    at_least : float or None
        The level, in units of the trait.
    chain : str
        As in `exact_trajectory`.

    Returns
    -------
    dict
        The quantiles under `mean_q0.025` and so on, and the chance under `chance_at_least`. Each has an entry for each
        of `generations`, in the order given. The values are lists from `reference` and arrays from `fastpath`.

    Examples
    --------
    >>> from reference import exact_distribution
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=20, selection=0.1, theta=0.5, effects=Equal())
    >>> found = exact_distribution(model, [30], quantiles=[0.5], at_least=1)
    >>> round(float(found["mean_q0.5"][0]), 3), round(float(found["chance_at_least"][0]), 3)
    (1.7, 0.76)
    """
    EXACT.check(model)
    check_accuracy(chain, TOLERANCE)
    rows, asked = check_generations(generations), check_some_asked(quantiles, at_least)
    columns: dict[str, list[float]] = {name: [] for name in asked.columns}
    for generation in rows:
        distribution = _distribution(model, generation)
        values = [_quantile(distribution, probability) for probability in asked.quantiles]
        if asked.at_least is not None:
            least = least_reaching(model, asked.at_least)
            values.append(math.fsum(chance for value, chance in distribution if value >= least))
        for name, value in zip(asked.columns, values, strict=True):
            columns[name].append(value)
    return columns
