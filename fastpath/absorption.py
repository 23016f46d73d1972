"""Fixation and loss at one locus (Appendix B)."""

from fastpath import _diffusion
from fastpath._arrays import Array, formula
from reference.model.domains import check_choice
from reference.model.methods import FIXATION_TIME, LOSS_TIME, PROBABILITY, require_beneficial


@formula()
def fixation_probability(advantage: Array, population_size: Array, method: str = "diffusion") -> Array:
    """Pfix of (B.1), for a single mutant of fitness 1 + `advantage`."""
    check_choice("method", method, PROBABILITY)
    return _diffusion.fixation_probability(advantage, population_size)


@formula()
def fixation_time(advantage: Array, population_size: Array, method: str = "approximate") -> Array:
    """tfix of (B.4): the mean time to fixation of a single mutant that becomes fixed."""
    check_choice("method", method, FIXATION_TIME)
    require_beneficial(advantage.min(initial=0), method)
    return _diffusion.approximate_fixation_time(advantage, population_size)


@formula()
def loss_time(advantage: Array, population_size: Array, method: str = "approximate") -> Array:
    """tloss of (B.7), with (B.5a): the mean time to loss of a single mutant that is lost."""
    check_choice("method", method, LOSS_TIME)
    require_beneficial(advantage.min(initial=0), method)
    return _diffusion.approximate_loss_time(advantage, population_size)
