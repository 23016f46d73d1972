"""Exact Wright-Fisher expectations for the trait. docs/exact.md explains the method."""

import dataclasses
import functools

import numpy as np

from fastpath._runtime.arrays import Array, Numbers, by_sorted_chunks, formula
from fastpath.exact._accuracy import drop_unresolved, relative
from fastpath.exact._census import COLUMN, POWERS, TERM, Census
from fastpath.exact._chains import Chain, by_stretch, refined
from fastpath.exact._sites import per_unit_theta
from fastpath.exact._summand import Sites
from fastpath.exact._summing import expected_sums, spacings_for
from fastpath.exact._timeline import lasting_epoch
from reference.model import Model
from reference.model.exact import TOLERANCE, Stationary, Trajectory, check_accuracy

_FIELDS = [field.name for field in dataclasses.fields(Trajectory)]


def _trajectory(model: Model, chain: str, tolerance: float, wanted: Array) -> Array:
    """A row of the _FIELDS for each of the ascending generations that are `wanted`."""
    generations = np.union1d(wanted.astype(np.int64), [0])
    signed = POWERS % 2 == 1
    # The fourth cumulant of a known variant can be negative.
    signed[COLUMN["fourth_cumulant"]] = model.variants is not None
    census = functools.partial(Census, model.ploidy)
    sums, errors = expected_sums(model, census, generations, signed, chain, tolerance)
    fields = dict(zip(COLUMN, sums.T, strict=True))
    # A response has the error of generation 0 as well.
    fields["error"] = np.maximum(errors, errors[0])
    fields["response"] = fields["mean"] - fields["mean"][0]
    fields["response_from_standing"] = fields["mean_of_standing"] - fields["mean_of_standing"][0]
    rows = np.column_stack([fields[name] for name in _FIELDS])
    return rows[np.searchsorted(generations, wanted)]


@formula()
def exact_trajectory(
    model: Model, generation: Numbers, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Trajectory:
    """Where signs cancel, the error is relative to the same sum without signs. That of `fixed` is relative to the
    summed frequency of all mutations, and docs/rules.md lists the rest. A value that is within the tolerance of 0 and
    has fewer than three known digits is given as 0.
    """
    check_accuracy(chain, tolerance)
    at_once = 256 if model.variants else 2048
    rows = by_sorted_chunks(functools.partial(_trajectory, model, chain, tolerance), generation, at_once)
    return Trajectory(*rows.reshape(len(generation), len(_FIELDS)).T)


@formula()
def exact_stationary(model: Model, *, chain: str = "reduced", tolerance: float = TOLERANCE) -> Stationary:
    """The error of the response is relative to the sum without signs, plus that which drift alone would fix."""
    check_accuracy(chain, tolerance)
    if model.theta == 0:
        return Stationary(0.0, 0.0, 0.0, 0.0)
    epoch = lasting_epoch(model)
    census = Census(model.ploidy, epoch.size)

    def lasting_terms(dominance: float, chosen: Chain, effects: Array) -> Array:
        terms = census.terms(Sites(1.0, dominance, *chosen.frequencies(epoch.size)))
        return np.einsum("es,sq->eq", chosen.equilibria(chosen.batch(effects, dominance), epoch), terms)

    def scale(integrals: Array) -> Array:
        _, variance, segregating, gross_response = np.abs(integrals)
        return np.array([gross_response, variance, segregating, np.inf])

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Stationary, float]:
        def per_site(is_fine: bool, effects: Array, dominance: float) -> Array:
            chosen = finer if is_fine or coarser is None else coarser
            sums = by_stretch(chosen, effects, dominance, [epoch], functools.partial(lasting_terms, dominance)).T
            gain = model.ploidy * effects
            fixed = sums[TERM["is fixed"]]
            gross_response = np.abs(gain) * (fixed + epoch.influx / epoch.size)
            variance = effects**2 * sums[TERM["variance"]]
            return np.column_stack([gain * fixed, variance, sums[TERM["is segregating"]], gross_response])

        total = per_unit_theta(
            model,
            per_site,
            checked=coarser is not None,
            epochs=[epoch],
            generations=np.array([np.inf]),
            tolerance=tolerance,
            scale=scale,
        )
        # Without negative effects the response cannot be negative.
        signed = np.array([model.has_negative_effects, False, False, False])
        kept = drop_unresolved(*total, tolerance / 2 * scale(total.value), signed=signed)
        error = relative(total.error + np.abs(kept - total.value), scale(total.value)).max()
        response, variance, segregating, _ = model.theta * kept
        return Stationary(response, variance, segregating, error), error

    return refined(epoch.size, [epoch], chain, tolerance, attempt, spacings_for(model, through_time=False))
