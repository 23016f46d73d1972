"""The infinite-sites Wright-Fisher simulation of Section 2.4."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from fastpath._arrays import Array, Counts
from fastpath._blocks import DONE, STOP, require_memory, run_blocks
from fastpath._effects import table_rows
from fastpath._jit import jit
from fastpath._moments import Moments
from fastpath._sampling import next_copies
from fastpath._threads import thread_count
from reference.model import Effects, Equal, Gamma, HalfNormal, Model, Table
from reference.model.runs import QUANTITIES, check_run

_TABLE, _GAMMA, _HALF_NORMAL = range(3)
_COPIES, _EFFECT, _RESIDENT_FITNESS, _OWNER = range(4)
_MEAN, _VARIANCE, _SEGREGATING, _FIXED = range(4)

EffectLaw = tuple[int, float, float, Array, Array]  # kind, scale, shape, a table's effects and their CDF


def _effect_law(effects: Effects) -> EffectLaw:
    if isinstance(effects, Equal | Table):
        sizes, weights = table_rows(effects)
        return _TABLE, 0.0, 0.0, sizes, np.cumsum(weights)[:-1]
    if isinstance(effects, HalfNormal):
        return _HALF_NORMAL, effects.mean * math.sqrt(math.pi / 2), 0.0, np.empty(0), np.empty(0)
    shape = effects.shape if isinstance(effects, Gamma) else 1.0
    return _GAMMA, effects.mean / shape, shape, np.empty(0), np.empty(0)


@jit
def _draw_effect(generator: np.random.Generator, law: EffectLaw) -> float:
    kind, scale, shape, sizes, cumulative = law
    if kind == _TABLE:
        return sizes[np.searchsorted(cumulative, generator.random(), side="right")]
    if kind == _HALF_NORMAL:
        return scale * abs(generator.standard_normal())
    return scale * generator.standard_gamma(shape)


@jit
def _run_block(
    generator: np.random.Generator,
    parameters: tuple[float, float, float, float],
    law: EffectLaw,
    recorded: Counts,
    replicates: int,
    kept: Array,
    control: Array,
) -> tuple[Array, Array]:
    size, selection, theta, ploidy = parameters
    sites, live = np.empty((64, 4)), 0
    settled = np.zeros((4, replicates))
    means, squares = np.zeros((4, len(recorded))), np.zeros((4, len(recorded)))
    row = 0
    for generation in range(recorded[-1] + 1):
        stepped, live = live, 0
        for site in range(stepped):
            copies = next_copies(generator, size, sites[site, _COPIES], sites[site, _RESIDENT_FITNESS])
            if copies == size:
                settled[_MEAN, int(sites[site, _OWNER])] += ploidy * sites[site, _EFFECT]
                settled[_FIXED, int(sites[site, _OWNER])] += 1
            elif copies > 0:
                for field in range(1, 4):
                    sites[live, field] = sites[site, field]
                sites[live, _COPIES] = copies
                live += 1
            if control[STOP]:
                break
        arrivals = generator.poisson(theta * replicates)
        if live + arrivals > len(sites):
            sites = np.concatenate((sites, np.empty((live + arrivals, 4))))
        for site in range(live, live + arrivals):
            sites[site, _COPIES] = 1
            sites[site, _EFFECT] = _draw_effect(generator, law)
            sites[site, _RESIDENT_FITNESS] = math.exp(-selection * sites[site, _EFFECT])
            sites[site, _OWNER] = int(generator.random() * replicates)
        live += arrivals
        if generation == recorded[row]:
            census = settled.copy()
            for site in range(live):
                owner, effect, copies = int(sites[site, _OWNER]), sites[site, _EFFECT], sites[site, _COPIES]
                census[_MEAN, owner] += ploidy * effect * copies / size
                census[_VARIANCE, owner] += ploidy * effect**2 * copies * (size - copies) / size**2
                census[_SEGREGATING, owner] += 1
            for quantity in range(4):
                means[quantity, row] = census[quantity].sum() / replicates
                for owner in range(replicates):
                    squares[quantity, row] += (census[quantity, owner] - means[quantity, row]) ** 2
                    if kept.size:
                        kept[quantity, owner, row] = census[quantity, owner]
            row += 1
        control[DONE] = generation / (recorded[-1] + 1)
        if control[STOP]:
            break
    return means, squares


def simulate_trait(
    model: Model,
    generations: Iterable[int],
    *,
    replicates: int,
    seed: int,
    threads: int | None = None,
    keep_replicates: bool = False,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Array]:
    """Averages over replicate populations, as arrays with an entry for each of `generations`.

    The keys are `mean`, `variance`, `segregating` and `fixed`, each with its standard error (`mean_se`, ...),
    and `variance_of_mean`. `keep_replicates` adds `replicate_mean`, ... with a row for each replicate.
    `progress` is called with the share that is done. The result does not depend on `threads`.
    """
    rows, replicates, seed, threads = check_run(model, generations, replicates, seed, threads)
    recorded, position = np.unique(rows, return_inverse=True)
    block_size = int(np.clip(128 / max(model.theta, 1e-9), 1, 256))
    threads = min(thread_count(threads), -(-replicates // block_size))
    live_sites = model.theta * min(recorded[-1] + 1, 4 * math.log(model.gene_copies) + 4)
    require_memory(
        threads * (96 * live_sites * min(block_size, replicates) + 256 * len(rows))
        + keep_replicates * 96 * replicates * len(rows),
        "Lower theta, or keep fewer replicates or generations.",
    )
    parameters = (float(model.gene_copies), model.selection, model.theta, float(model.ploidy))
    law = _effect_law(model.effects)

    def run(generator: np.random.Generator, count: int, control: Array) -> tuple[Moments, Array]:
        kept = np.empty((len(QUANTITIES), count if keep_replicates else 0, len(recorded)))
        return Moments(count, *_run_block(generator, parameters, law, recorded, count, kept, control)), kept

    total = Moments(0, np.zeros(1), np.zeros(1))
    singles = []
    for moments, kept in run_blocks(
        run, replicates=replicates, block_size=block_size, seed=seed, threads=threads, progress=progress
    ):
        total = total.merge(moments)
        singles += [kept] if keep_replicates else []

    result = {name: total.mean[index, position] for index, name in enumerate(QUANTITIES)}
    result["variance_of_mean"] = total.variance[_MEAN, position]
    result |= {f"{name}_se": total.standard_error[index, position] for index, name in enumerate(QUANTITIES)}
    if keep_replicates:
        for index, name in enumerate(QUANTITIES):
            result[f"replicate_{name}"] = np.concatenate([kept[index][:, position] for kept in singles])
    return result
