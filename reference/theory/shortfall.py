"""How far real individuals would fall short of independent sites, even with free recombination.

An offspring inherits half of its parent's background, a grandchild a quarter, and so on. So the luck of a background
adds up to Q = 2 times its log fitness, and makes every other site drift faster, as in Weissman and Barton
(2012). Each site follows the diffusion with n/f in place of its n gene copies:

    ln f = u/√(1 + (u/(0.8·ln n))²),    u = c/(2 − e^(−2H|sα|))²,
    c = Σ [ploidy·ln(E[w²]/E[w]²) + d²] + ln(1 + (e^(2B) − 1)²/N).

The sum is over the other sites of that same population. A copy has w = e^(2a) if it is a mutant with the advantage a,
and otherwise w = 1. So for weak additive sites c is 4 times the variance v of log fitness, and f is e^(4v). The divisor
of u says that a strong allele's fate is sealed before its luck has added up. The first formula says that no family can
outgrow the population. A site gains d = 2x(1 − x)·sα·(1 − 2H) in log fitness by full inbreeding, and B is Σd, or 0 if
that is negative. The last term stands for inbred families, which take over where B is large.

The 0.8 and the 2 in e^(2B) were fitted to simulations. This is an estimate, so it is computed in ordinary floats.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from reference._effects import distribution_of
from reference.model import Deleterious, InputError, Model, Stabilizing
from reference.model.interference import Gap
from reference.model.standing import rounded_copies

MAX_GENE_COPIES = 100


class _Rates(NamedTuple):
    """The rates at which a site loses and gains one copy."""

    down: float
    up: float


@dataclass
class _Sites:
    """The expected sites of one origin and effect, by their number of copies."""

    effect: float
    dominance: float
    counts: list[float]
    mutations: float = 0.0
    is_one_site: bool = False

    def frequencies(self) -> list[float]:
        return [copies / (len(self.counts) - 1) for copies in range(len(self.counts))]

    def advantage(self, strength: float, x: float) -> float:
        heterozygote, homozygote = math.exp(2 * self.dominance * strength), math.exp(2 * strength)
        return math.log((x * homozygote + (1 - x) * heterozygote) / (x * heterozygote + 1 - x))

    def mean(self, ploidy: int) -> float:
        values = (x * x + 2 * self.dominance * x * (1 - x) for x in self.frequencies())
        return ploidy * self.effect * math.fsum(count * value for count, value in zip(self.counts, values, strict=True))

    def crowding(self, ploidy: int, selection: float) -> tuple[float, float]:
        """Its parts of the sum in c, and of B."""
        total = inbreeding = 0.0
        for count, x in zip(self.counts, self.frequencies(), strict=True):
            w = math.exp(2 * self.advantage(selection * self.effect, x))
            gain = 2 * x * (1 - x) * selection * self.effect * (1 - 2 * self.dominance)
            total += count * (ploidy * math.log((1 - x + x * w**2) / (1 - x + x * w) ** 2) + gain**2)
            inbreeding += count * gain
        return total, inbreeding

    def rates(self, strength: float, stabilizing: float, drift_factor: float) -> list[_Rates]:
        """For each number of copies, the rates that give its change the mean and the variance of the diffusion."""
        size = len(self.counts) - 1
        rates = []
        for x in self.frequencies():
            advantage = self.advantage(strength, x) - stabilizing * (0.5 - x)
            variance = size * x * (1 - x)
            down = variance * (drift_factor - advantage) / 2
            up = variance * (drift_factor + advantage) / 2
            rates.append(_Rates(down, up))
        return rates

    def step(self, rates: list[_Rates], time: float) -> None:
        before = self.counts.copy()
        for copies in range(1, len(before) - 1):
            for target, rate in zip((copies - 1, copies + 1), rates[copies], strict=True):
                self.counts[copies] -= time * rate * before[copies]
                self.counts[target] += time * rate * before[copies]
        self.counts[1] += time * self.mutations


def _standing(model: Model, new: _Sites) -> _Sites:
    """At equilibrium, the flow from each number of copies to the next is that of the sites that go on to fix."""
    purifying = model.standing.strength * abs(new.effect) if isinstance(model.standing, Deleterious) else 0.0
    stabilizing = model.standing.strength * new.effect**2 if isinstance(model.standing, Stabilizing) else 0.0
    rates = new.rates(-purifying, stabilizing, drift_factor=1.0)
    counts = [0.0] * len(new.counts)
    for copies in range(len(counts) - 2, 0, -1):
        counts[copies] = (1 + rates[copies + 1].down * counts[copies + 1]) / rates[copies].up
    scale = new.mutations / (1 + rates[1].down * counts[1])
    standing = _Sites(new.effect, new.dominance, [scale * count for count in counts])
    # The mutations of the last generation count as new, so one generation passes without any.
    steps = len(counts)
    for _ in range(steps):
        standing.step(rates, 1 / steps)
    return standing


def _new_mutations(model: Model) -> list[_Sites]:
    population = []
    for effects, weight, negative_share, dominance in model.components:
        for effect, chance in distribution_of(effects).rough_rows():
            for sign, share in ((1, 1 - negative_share), (-1, negative_share)):
                mutations = model.theta * weight * chance * share
                if mutations:
                    counts = [0.0] * (model.gene_copies + 1)
                    # Mutations in whole generations from 0 on are like a flow that began half a generation earlier.
                    counts[1] = mutations / 2
                    population.append(_Sites(sign * effect, dominance, counts, mutations))
    return population


def _start(model: Model) -> list[_Sites]:
    population = _new_mutations(model) if model.theta else []
    if model.standing:
        population += [_standing(model, new) for new in population]
    if model.variants:
        for effect, frequency in zip(model.variants.effects, model.variants.frequencies, strict=True):
            counts = [0.0] * (model.gene_copies + 1)
            counts[rounded_copies(frequency, model.gene_copies)] = 1.0
            population.append(_Sites(effect, model.dominance, counts, is_one_site=True))
    return population


def _drift_factors(model: Model, population: list[_Sites], selection: float) -> list[float]:
    """For each kind of sites, the factor f by which it drifts faster."""
    parts = [sites.crowding(model.ploidy, selection) for sites in population]
    gain = max(math.fsum(inbreeding for _, inbreeding in parts), 0)
    crowding = math.fsum(own for own, _ in parts) + math.log1p(math.expm1(2 * gain) ** 2 / model.population_size)
    factors = []
    for sites, (own, _) in zip(population, parts, strict=True):
        others = crowding - own if sites.is_one_site else crowding
        felt = others / (2 - math.exp(-abs(2 * sites.dominance * selection * sites.effect))) ** 2
        factors.append(math.exp(felt / math.hypot(1, felt / (0.8 * math.log(model.gene_copies)))))
    return factors


def _means(model: Model, last: int, is_crowded: bool) -> list[list[float]]:
    """By generation, what each kind of sites adds to the mean."""
    population = _start(model)
    means = [[sites.mean(model.ploidy) for sites in population]]
    for generation in range(last):
        selection = model.selection_in(generation)
        for _half_generation in range(2):
            factors = _drift_factors(model, population, selection) if is_crowded else [1.0] * len(population)
            for sites, drift_factor in zip(population, factors, strict=True):
                rates = sites.rates(selection * sites.effect, 0.0, drift_factor)
                # Euler's steps must be shorter than the time that a site stays at one number of copies.
                steps = math.ceil(0.6 * max(down + up for down, up in rates))
                for _ in range(steps):
                    sites.step(rates, 0.5 / steps)
        means.append([sites.mean(model.ploidy) for sites in population])
    return means


def linkage_gap(model: Model, generation: int) -> Gap:
    """The gap in `generation` between real individuals that recombine freely and independent sites.

    This twin follows every number of copies, so it takes only small populations of a constant size.
    """
    if model.gene_copies > MAX_GENE_COPIES or (model.history and model.history.sizes):
        raise InputError(f"the reference gap takes a constant size of at most {MAX_GENE_COPIES} copies. Use fastpath.")
    independent = _means(model, generation, is_crowded=False)
    real = _means(model, generation, is_crowded=True)
    changes = []
    for earlier, later in itertools.pairwise(independent):
        changes.append([after - before for before, after in zip(earlier, later, strict=True)])
    return Gap(
        difference=math.fsum(real[-1]) - math.fsum(independent[-1]),
        response=math.fsum(independent[-1]) - math.fsum(independent[0]),
        travel=math.fsum(abs(math.fsum(change)) for change in changes),
        gross=math.fsum(abs(part) for change in changes for part in change),
    )
