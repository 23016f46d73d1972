"""The trait as a sum over mutations of every effect and age."""

import numpy as np

from tests.anchors.principles.branching import survival
from tests.anchors.principles.effects import gene_copies, over_mutations
from tests.anchors.principles.frequency import alive_and_parameter, over_frequencies
from tests.anchors.principles.quadrature import over_generations, panel_integral


def over_the_genome(model, function):
    """Without dominance or linkage, each of an individual's gene copies adds the same to the mean and variance."""
    return model.ploidy * over_mutations(model, function)


def at_age(model, term, effect, age):
    """The expected term(α, x) of one mutation of this age, which is 0 if it is lost."""
    alive, a = alive_and_parameter(age, model.selection * effect, gene_copies(model), model.offspring)
    return alive * over_frequencies(lambda x: term(effect, x), a)


def branching_total(model, term, time):
    return over_the_genome(model, lambda effect: over_generations(lambda age: at_age(model, term, effect, age), time))


def over_a_sweep(term, effect, log_fitness, start, time=None):
    """The integral of the expected term(α, x) while a falls from `start` as e^(−sαt), by default until a is e^−40."""
    decay = max(np.log(start), 0) + 40 if time is None else log_fitness * time
    edges = np.linspace(0, decay, int(decay / 2) + 2)
    total = panel_integral(lambda fall: over_frequencies(lambda x: term(effect, x), start * np.exp(-fall)), edges)
    return total / log_fitness


def explicit_total(model, term, time=None):
    """As `branching_total`, if each mutation's fate is settled at its birth."""

    def of_effect(effect):
        log_fitness = model.selection * effect
        alive = survival(log_fitness, model.offspring)
        return alive * over_a_sweep(term, effect, log_fitness, gene_copies(model) * alive, time)

    return over_the_genome(model, of_effect)
