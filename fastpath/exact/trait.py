"""Exact Wright-Fisher expectations for the trait. docs/exact.md explains the method."""

from collections.abc import Sequence

import numpy as np

from fastpath._runtime.arrays import Array, Counts, Numbers, by_sorted_chunks, formula
from fastpath.exact._accuracy import drop_unresolved, relative
from fastpath.exact._census import (
    FIXED,
    FOURTH,
    FREQUENCY,
    MEAN,
    OF_STANDING,
    POWERS,
    SECOND,
    SEGREGATING,
    SIGNED,
    THIRD,
    VARIANCE,
    Census,
    site_terms,
)
from fastpath.exact._chains import LARGEST_FALLBACK, Chain, by_stretch, refined
from fastpath.exact._sites import per_unit_theta
from fastpath.exact._timeline import Epoch, earlier_epochs, epochs_until, lasting_epoch
from fastpath.exact._variants import known_variants
from reference.model import Equal, Model
from reference.model.exact import TOLERANCE, Stationary, Trajectory, check_accuracy

_CUMULANTS = [SECOND, THIRD, FOURTH]
# The integrand has the quantities, and then the sums without signs that these quantities' errors are relative to.
_OWN_SCALES = [MEAN, FIXED, *_CUMULANTS]
_SCALE_COLUMNS = np.arange(len(POWERS))
_SCALE_COLUMNS[_OWN_SCALES] = len(POWERS) + np.arange(len(_OWN_SCALES))
_SCALE_COLUMNS[OF_STANDING] = _SCALE_COLUMNS[MEAN]
_COLUMNS = len(POWERS) + len(_OWN_SCALES)


def _expected_terms(
    model: Model,
    chain: Chain,
    past: Sequence[Epoch],
    epochs: Sequence[Epoch],
    generations: Counts,
    effects: Array,
    dominance: float,
) -> Array:
    """By effect, origin and generation. The first origin is new mutations, and a second is standing variation."""
    batch, size = chain.batch(effects, dominance), model.gene_copies
    masses = np.tile(chain.new_mutation(size), (len(batch.effects), 1, 1))
    terms = site_terms(model.ploidy, batch.dominance)
    if past:
        standing = chain.equilibria(batch, past[0])[:, None]
        standing, _ = chain.follow(batch, past[1:], standing, generations[:0], None)
        # What was fixed by generation 0 counts for nothing.
        x, rest = chain.frequencies(size)
        masses = np.concatenate([masses, standing * (x * rest > 0)], axis=1)
    _, seen = chain.follow(batch, epochs, masses, generations, terms)
    seen[:, :, 0] = np.einsum("ers,sq->erq", masses, terms(*chain.frequencies(size)))
    return seen


def _mutations(
    model: Model,
    past: Sequence[Epoch],
    epochs: Sequence[Epoch],
    generations: Counts,
    chains: tuple[Chain, Chain | None],
    tolerance: float,
) -> Census:
    """The sites are a Poisson process, so by Campbell's theorem each cumulant of the mean sums a power of a term."""
    every = [*past, *epochs]
    is_neutral = not any(any(epoch.regime) for epoch in every)
    is_large = max([model.gene_copies, *(epoch.next_size for epoch in every)]) > LARGEST_FALLBACK

    def per_site(fine: bool, effects: Array, dominance: float) -> Array:
        chain = chains[0] if fine or chains[1] is None else chains[1]
        # Without selection, every effect has the same chain.
        distinct = effects[:1] if is_neutral else effects
        seen = by_stretch(
            chain,
            distinct,
            dominance,
            epochs,
            lambda own, some: _expected_terms(model, own, past, epochs, generations, some, dominance),
        )
        terms, powers = seen.sum(axis=1), effects[:, None, None] ** POWERS
        columns = np.empty((len(effects), len(generations), _COLUMNS))
        columns[..., : len(POWERS)] = terms * powers
        columns[..., OF_STANDING] = seen[:, 1, :, MEAN] * effects[:, None] if past else 0
        sizes = terms[..., _OWN_SCALES]
        # Before the first sweeps end, `fixed` is far too small to interpolate. It approaches the summed frequency.
        sizes[..., _OWN_SCALES.index(FIXED)] = terms[..., FREQUENCY]
        if dominance < 0.5 and is_large:
            # A recessive allele speeds up as it spreads, so the same rare sweeps rule its cumulants.
            sizes[..., -len(_CUMULANTS) :] += terms[..., FREQUENCY, None] * float(model.ploidy) ** POWERS[_CUMULANTS]
        columns[..., len(POWERS) :] = sizes * np.abs(powers[..., _OWN_SCALES])
        return columns.reshape(len(effects), -1)

    def scale(flat: Array) -> Array:
        columns = np.abs(flat).reshape(-1, _COLUMNS)
        return np.hstack([columns[:, _SCALE_COLUMNS], np.full_like(columns[:, len(POWERS) :], np.inf)]).ravel()

    total = per_unit_theta(
        model,
        per_site,
        checked=chains[1] is not None,
        epochs=every,
        generations=generations.astype(float),
        tolerance=tolerance,
        scale=scale,
    )
    return Census(
        *(model.theta * flat.reshape(-1, _COLUMNS)[:, : len(POWERS)] for flat in (*total, scale(total.value)))
    )


def _has_few_effects(model: Model) -> bool:
    kinds = [model.variants, *(part.effects for part in model.components if model.theta)]
    return all(kind is None or isinstance(kind, Equal) or 0 < len(getattr(kind, "effects", ())) <= 24 for kind in kinds)


def _trajectory(model: Model, wanted: Array, chain: str, tolerance: float) -> Array:
    generations = np.union1d(wanted.astype(np.int64), [0])
    past, epochs = earlier_epochs(model), epochs_until(model, int(generations[-1]))

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Array, float]:
        chains = finer, coarser
        parts = [Census(*np.zeros((3, len(generations), len(POWERS))))]
        parts += [_mutations(model, past, epochs, generations, chains, tolerance)] if model.theta else []
        parts += [known_variants(model, epochs, generations, chains, tolerance)] if model.variants else []
        value, error, scale = np.sum(parts, axis=0)
        # The fourth cumulant of a known variant can be negative.
        signed = SIGNED | (np.arange(len(POWERS)) == FOURTH) & bool(model.variants)
        kept = drop_unresolved(value, error, tolerance / 2 * scale, signed=signed)
        worst = relative(error + np.abs(kept - value), scale).max(axis=1)
        responses = (kept - kept[0])[:, [MEAN, OF_STANDING]]
        rows = np.column_stack([kept[:, :OF_STANDING], np.maximum(worst, worst[0]), responses])
        return rows[-len(wanted) :], worst.max()

    return refined(model.gene_copies, [*past, *epochs], chain, tolerance, attempt, _has_few_effects(model))


@formula()
def exact_trajectory(
    model: Model, generation: Numbers, *, chain: str = "reduced", tolerance: float = TOLERANCE
) -> Trajectory:
    """Where signs cancel, the error is relative to the same sum without signs. That of `fixed` is relative to the
    summed frequency of all mutations, and docs/exact.md lists the rest. A value that is within the tolerance of 0 and
    has fewer than three known digits is given as 0.
    """
    check_accuracy(chain, tolerance)
    at_once = 256 if model.variants else 2048
    fields = by_sorted_chunks(lambda chunk: _trajectory(model, chunk, chain, tolerance), generation, at_once)
    return Trajectory(*fields.reshape(-1, 10).T)


@formula()
def exact_stationary(model: Model, *, chain: str = "reduced", tolerance: float = TOLERANCE) -> Stationary:
    """The error of the response is relative to the sum without signs, plus that which drift alone would fix."""
    check_accuracy(chain, tolerance)
    if model.theta == 0:
        return Stationary(0.0, 0.0, 0.0, 0.0)
    epoch = lasting_epoch(model)

    def scale(values: Array) -> Array:
        return np.append(np.abs(values[[3, 1, 2]]), np.inf)

    def attempt(finer: Chain, coarser: Chain | None) -> tuple[Stationary, float]:
        def per_site(fine: bool, effects: Array, dominance: float) -> Array:
            def lasting_terms(chosen: Chain, some: Array) -> Array:
                terms = site_terms(model.ploidy, dominance)(*chosen.frequencies(epoch.size))
                return np.einsum("es,sq->eq", chosen.equilibria(chosen.batch(some, dominance), epoch), terms)

            sums = by_stretch(
                finer if fine or coarser is None else coarser, effects, dominance, [epoch], lasting_terms
            ).T
            gain = model.ploidy * effects
            gross = np.abs(gain) * (sums[FIXED] + epoch.influx / epoch.size)
            return np.column_stack([gain * sums[FIXED], effects**2 * sums[VARIANCE], sums[SEGREGATING], gross])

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
        return Stationary(*(model.theta * kept[:3]), error), error  # type: ignore[call-arg]

    return refined(epoch.size, [epoch], chain, tolerance, attempt, _has_few_effects(model))
