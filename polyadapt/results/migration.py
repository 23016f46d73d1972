"""All that is known of what earlier releases stored. Readers pass it through here, so other code sees only today's.

The first two releases both called themselves 0.1.0. So a study under the second accepted Dask workers that ran the
first, and these silently ignored every setting that the first did not know. Their pieces can be told apart, because
only the second release and those after it record their libraries in each piece.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from polyadapt._version import __version__
from polyadapt.results.archives import ArrayArchive
from polyadapt.results.datasets import is_log_fitness
from polyadapt.settings.conversion import settings_of
from polyadapt.settings.names import FORMAT_1_SETTINGS
from polyadapt.settings.record_keys import SHORTFALL, SIMULATED_BY
from reference.model import AccuracyWarning, Model
from reference.model.errors import warn
from reference.model.runs import RESPONSES

_SHARED_VERSION = "0.1.0"
# A piece's header lists under this key the variables that it has no values for, and that its study must leave out.
LACKING = "lacking"
_OF_RESPONSES = [*RESPONSES, *(f"{name}_se" for name in RESPONSES)]


def _is_from_first_release(piece: ArrayArchive) -> bool:
    return "libraries" not in piece.header


def _has_response(result: xr.Dataset) -> bool:
    return any("response" in str(name) for name in result)


def has_later_settings(keys: Iterable[str]) -> bool:
    return any(key not in FORMAT_1_SETTINGS for key in keys)


def settings_left_out(piece: ArrayArchive, model: Model) -> list[str]:
    """The model's settings that the piece's worker cannot have known."""
    if not _is_from_first_release(piece):
        return []
    return [name for name in settings_of(model) if name not in FORMAT_1_SETTINGS]


def _with_unknown_rows(piece: ArrayArchive, count: int) -> dict[str, Any]:
    """A simulation's sums have a row for each quantity, and those that a release adds follow the earlier ones."""
    arrays = dict(piece.arrays)
    if "squares" in arrays:
        for name in ("mean", "squares"):
            arrays[name] = np.concatenate([arrays[name], np.full((count, *arrays[name].shape[1:]), np.nan)])
    return arrays


def _with_log_fitness(piece: ArrayArchive) -> ArrayArchive:
    return ArrayArchive(piece.header | {LACKING: ["log_fitness", "log_fitness_se"]}, _with_unknown_rows(piece, 1))


def migrated_piece(piece: ArrayArchive, model: Model, libraries_of_folder: Callable[[], str]) -> ArrayArchive | None:
    """The piece in today's form. None if its values are wrong, so that it is computed again."""
    if not _is_from_first_release(piece):
        return _with_log_fitness(piece) if model.genome and piece.header["version"] == _SHARED_VERSION else piece
    if settings_left_out(piece, model):
        return None
    arrays = _with_unknown_rows(piece, len(RESPONSES))
    return ArrayArchive(piece.header | {"libraries": libraries_of_folder(), LACKING: _OF_RESPONSES}, arrays)


def like_original(repeated: xr.Dataset, original: xr.Dataset) -> xr.Dataset:
    """A result of 0.1.0 is repeated with what it had: no log fitness, and at first no response and no shortfall."""
    if original.attrs.get("version") != _SHARED_VERSION:
        return repeated
    repeated = repeated.drop_vars([name for name in repeated if is_log_fitness(str(name)) and name not in original])
    if SHORTFALL not in original.attrs:
        repeated.attrs.pop(SHORTFALL, None)
    if _has_response(original):
        return repeated
    return repeated.drop_vars([name for name in repeated if "response" in str(name)])


def with_other_draws(record: Mapping[str, Any]) -> dict[str, str]:
    """The entry that names the record's release, if that drew other individuals from a seed than this one does."""
    if record.get("version") == _SHARED_VERSION:
        return {SIMULATED_BY: _SHARED_VERSION}
    return {SIMULATED_BY: record[SIMULATED_BY]} if SIMULATED_BY in record else {}


def _has_individuals(result: xr.Dataset) -> bool:
    if result.attrs["kind"] == "assumptions":
        return bool((result["method_name"] == "simulation").any())
    return any("genic_variance" in str(name) for name in result)


def _has_linked_sites(record: Mapping[str, Any]) -> bool:
    """Individuals that recombine freely are drawn as they always were."""
    settings = json.loads(record["study"])["model"] if "study" in record else record
    genomes, maps = np.atleast_1d(settings.get("genome", "")), np.atleast_1d(settings.get("morgans", math.inf))
    return "asexual" in genomes or bool(np.isfinite(maps.astype(float)).any())


def warn_of_other_draws(repeated: xr.Dataset, original: xr.Dataset) -> None:
    earlier = with_other_draws(original.attrs)
    if earlier and _has_individuals(repeated) and _has_linked_sites(original.attrs):
        warn(
            f"polyadapt {earlier[SIMULATED_BY]} simulated real individuals in this result. Since 0.3.0 they are drawn "
            "more quickly from the same distribution, so a seed may give other replicates, and averages that differ "
            "within their standard errors. That release repeats its own numbers exactly."
        )


def rows_simulated_by_another_release(result: xr.Dataset) -> list[str] | None:
    """The simulated rows of a result of `assumptions`, if another release's estimates of cost chose them.

    None if this release would choose the same: it made the result, or the replicates were given in place of seconds.
    """
    if "seconds" not in result.attrs or result.attrs.get("version") == __version__:
        return None
    names = np.atleast_1d(result["assumption"])
    # A selection may have left out the methods.
    if "method_name" not in result.variables:
        return names.tolist()
    return names[np.atleast_1d(result["method_name"] == "simulation")].tolist()


def may_have_left_out_settings(result: xr.Dataset) -> bool:
    """Whether a worker with the first release may have computed some of this study without its later settings.

    The sign is a missing response: one piece from the first release takes it from all the study's cases.
    """
    if result.attrs.get("version") != _SHARED_VERSION or "study" not in result.attrs or _has_response(result):
        return False
    return has_later_settings(json.loads(result.attrs["study"])["model"])


def warn_of_wrong_pieces(left_out: list[str]) -> None:
    warn(
        f"a worker with the first release computed some cases of this study without {', '.join(left_out)}. The values "
        "that were saved for them are wrong, and are not used. Running the study computes them again.",
        AccuracyWarning,
    )


def warn_if_suspect(result: xr.Dataset) -> None:
    """For a study's result without its pieces."""
    # A selection or an approximation may lack the response too, but a method that gives `fixed` also gives a response.
    should_have_response = "fixed" in result and "status" in result
    if should_have_response and may_have_left_out_settings(result):
        warn(
            "this study has no response, which suggests that a worker with the first release computed some of it, "
            "without the settings that it did not know. Its numbers may be wrong; polyadapt.repeat computes them "
            "again.",
            AccuracyWarning,
        )
