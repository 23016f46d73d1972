"""Fixation and loss at one locus (Appendix B)."""

from mpmath import mp

from reference._precision import Real, cancelling, formula
from reference.model.domains import check_choice
from reference.model.methods import FIXATION_TIME, LOSS_TIME, PROBABILITY, require_beneficial


@formula()
def fixation_probability(advantage: Real, population_size: Real, method: str = "diffusion") -> Real:
    """Pfix of (B.1), for a single mutant of fitness 1 + `advantage`."""
    check_choice("method", method, PROBABILITY)
    if advantage == 0:
        return 1 / mp.mpf(population_size)
    with cancelling(advantage):
        return (1 - mp.exp(-2 * advantage)) / (1 - mp.exp(-2 * population_size * advantage))


def diffusion_loss_probability(advantage: Real, population_size: Real) -> Real:
    """1 − (B.1), which keeps its digits where it is tiny: the resident is a deleterious mutant."""
    if advantage == 0:
        return 1 - 1 / mp.mpf(population_size)
    return mp.expm1(2 * (population_size - 1) * advantage) / mp.expm1(2 * population_size * advantage)


@formula()
def fixation_time(advantage: Real, population_size: Real, method: str = "approximate") -> Real:
    """tfix of (B.4): the mean time to fixation of a single mutant that becomes fixed."""
    check_choice("method", method, FIXATION_TIME)
    require_beneficial(advantage, method)
    scaled = 2 * population_size * advantage
    if scaled >= 3:
        return 2 / advantage * (mp.log(scaled) + mp.euler - 1 / scaled)
    return 2 * population_size * (1 - scaled * (11 - 6 * mp.euler - 6 * mp.log(3)) / 27)


@formula()
def loss_time(advantage: Real, population_size: Real, method: str = "approximate") -> Real:
    """tloss of (B.7), with (B.5a): the mean time to loss of a single mutant that is lost."""
    check_choice("method", method, LOSS_TIME)
    require_beneficial(advantage, method)
    s, size = advantage, population_size
    if size * s >= 2:
        return -2 * (1 + s) * mp.log(2 * s) + 2 * (1 - mp.euler) + s * (3 - 2 * mp.euler) + 1 / (size * s)
    return 2 * mp.log(size) - s * size * (mp.log(4) + mp.euler - mp.mpf(5) / 4)
