"""Recognising what the first release computed for a model that it did not know.

The first two releases both called themselves 0.1.0. So the second accepted a Dask worker with the first, which left out
all later settings in silence. The second release, and all after it, record their libraries in each piece.
"""

import json
from collections.abc import Iterable

import xarray as xr

from polyadapt.results.archives import ArrayArchive
from polyadapt.settings.conversion import settings_of
from polyadapt.settings.names import FORMAT_1_SETTINGS
from reference.model import AccuracyWarning, Model
from reference.model.errors import warn

_SHARED_VERSION = "0.1.0"


def is_from_first_release(piece: ArrayArchive) -> bool:
    return "libraries" not in piece.header


def has_later_settings(keys: Iterable[str]) -> bool:
    return any(key not in FORMAT_1_SETTINGS for key in keys)


def settings_left_out(piece: ArrayArchive, model: Model) -> list[str]:
    """Those of the model that the piece's worker cannot have known."""
    if not is_from_first_release(piece):
        return []
    return [name for name in settings_of(model) if name not in FORMAT_1_SETTINGS]


def may_have_left_out_settings(result: xr.Dataset) -> bool:
    """For a study's result. One piece of the first release was enough to take the response from all its cases."""
    if result.attrs.get("version") != _SHARED_VERSION or "study" not in result.attrs:
        return False
    if any("response" in str(name) for name in result):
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
    # A selection or an approximation lacks the response too, but the methods that give `fixed` always gave one.
    should_have_response = "fixed" in result and "status" in result
    if should_have_response and may_have_left_out_settings(result):
        warn(
            "this study has no response, which suggests that a worker with the first release computed some of it, "
            "without the settings that it did not know. Its numbers may be wrong; polyadapt.repeat computes them "
            "again.",
            AccuracyWarning,
        )
