"""The quasi-stationary phase (Section 4.4)."""

from mpmath import mp

from reference._effects import moment
from reference._precision import Real, cancelling, formula
from reference.model import Effects, Exponential, Haldane, Model
from reference.model.methods import check_method, require_mutation, require_stationary_phase
from reference.model.population import poisson_stand_in, require_poisson, require_selection
from reference.theory.branching import survival_probability
from reference.theory.frequency import scaled_exp1
from reference.theory.mean_absorption import mean_fixation_time
from reference.theory.offspring import offspring_variance
from reference.theory.trait import explicit_mean, sum_over_mutations


@formula()
def effect_moment(order: Real, effects: Effects) -> Real:
    """α_n(f): the moment about 0 of the effects."""
    return moment(effects, int(order))


@formula()
def stationary_onset(model: Model) -> Real:
    """τ_c of (4.18): when the first mutation is expected to be fixed."""
    require_mutation(model)
    return 1 / mp.mpf(model.theta) + mean_fixation_time(model)


@formula()
def stationary_response(model: Model, method: str = "integral") -> Real:
    """ΔḠ*, the change of the mean per generation.

    method: "integral" is (4.21) and (4.23); "series" is (4.25) to (4.27) and (4.31); "simple" is (6.4).
    """
    check_method("stationary_response", method)
    require_selection(model)
    if method == "integral":
        return sum_over_mutations(model, lambda effect, x: effect * survival_probability(x, model.offspring))
    s, supply = mp.mpf(model.selection), model.ploidy * model.theta
    if method == "simple":
        law = model.offspring
        rho = law.rho if isinstance(law, Haldane) else 2 / offspring_variance(mp.zero, law)
        return rho * supply * s * moment(model.effects, 2)
    require_poisson(model, "the series (4.25)")
    return 2 * supply * s * (moment(model.effects, 2) - 5 * s / 6 * moment(model.effects, 3))


def _expanded_variance(model: Model) -> Real:
    size, s = model.gene_copies, mp.mpf(model.selection)
    y = size * s * model.effects.mean
    if not isinstance(model.effects, Exponential) or 2 * y == 1:
        return sum_over_mutations(
            model, lambda effect, x: 4 * size * s * effect**3 * (1 - 5 * x / 6) * scaled_exp1(2 * size * x)
        )
    with cancelling(min(abs(2 * y - 1), 1) ** 5):
        gap, log = 2 * y - 1, mp.log(2 * y)
        first = 4 / gap**4 * (gap * (8 * y**2 - 14 * y + 11) - 6 * log)
        second = 20 * y / size / (3 * gap**5) * (gap * (24 * y**3 - 52 * y**2 + 46 * y - 25) + 12 * log)
        return model.ploidy * model.theta * y * mp.mpf(model.effects.mean) ** 2 * (first - second)


@formula()
def stationary_variance(model: Model, method: str = "integral") -> Real:
    """V_G*.

    method: "integral" is (4.22) and (4.24); "series" is (4.28) to (4.30) and (4.32); "expanded" is (D.49).
    """
    check_method("stationary_variance", method)
    require_selection(model)
    if method == "integral":

        def contribution(effect: Real, log_fitness: Real) -> Real:
            survival = survival_probability(log_fitness, model.offspring)
            nu = model.gene_copies * survival
            return effect / model.selection * survival * nu * scaled_exp1(nu)

        return sum_over_mutations(model, contribution)
    require_poisson(model, f"method {method!r} of stationary_variance")
    if method == "expanded":
        return _expanded_variance(model)
    mutational = model.theta * moment(model.effects, 1) / model.population_size
    return (stationary_response(model, "series") - mutational) / model.selection


@formula()
def stationary_mean(model: Model, time: Real) -> Real:
    """Ḡ(τ) of (D.47c), which holds well beyond t̄fix and is refused before it."""
    lag = mean_fixation_time(poisson_stand_in(model))
    require_stationary_phase(time, lag)
    return (time - lag) * stationary_response(model) + explicit_mean(model, lag)


@formula()
def neutral_variance(model: Model) -> Real:
    """The classical stationary variance without selection (after Remark 4.9)."""
    require_poisson(model, "neutral_variance")
    return model.ploidy * model.theta * moment(model.effects, 2)
