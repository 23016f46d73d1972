"""The response in replicate Wright-Fisher populations."""

import secrets
from collections.abc import Callable, Iterable
from typing import Any

import xarray as xr

import fastpath
from polyadapt.results import by_generation, provenance
from polyadapt.settings import settings_of
from reference.model import Model
from reference.model.domains import SEED, check_generations


def chosen_seed(seed: int | None) -> int:
    # 53 bits survive being read as a double, as R and JSON parsers do.
    return secrets.randbits(53) if seed is None else SEED.integer("seed", seed)


def run_settings(replicates: int, seed: int) -> dict[str, Any]:
    # netCDF has no integers beyond 64 bits.
    return {"method": "simulation", "replicates": int(replicates), "seed": seed if seed < 2**63 else str(seed)}


def simulate(
    model: Model,
    generations: Iterable[int],
    *,
    replicates: int,
    seed: int | None = None,
    threads: int | None = None,
    keep_replicates: bool = False,
    progress: Callable[[float], None] | None = None,
) -> xr.Dataset:
    """Averages of `mean`, `variance`, `segregating` and `fixed` over replicates, with standard errors.

    seed: drawn and recorded in the result's attributes if left out. It gives the same result on any
        number of `threads`, which defaults to all cores.
    keep_replicates: add `replicate_mean`, ... with each replicate's own values.
    progress: called with the share of the work that is done.
    """
    rows, seed = check_generations(generations), chosen_seed(seed)
    columns = fastpath.simulate_trait(
        model,
        rows,
        replicates=replicates,
        seed=seed,
        threads=threads,
        keep_replicates=keep_replicates,
        progress=progress,
    )
    return by_generation(columns, rows, provenance("simulation", settings_of(model) | run_settings(replicates, seed)))
