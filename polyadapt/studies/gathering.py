"""One labelled dataset from a study's pieces."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from fastpath.theory.pattern import reading_of
from polyadapt.analyses.methods import METHODS
from polyadapt.results.datasets import LABELS, without_responses
from polyadapt.results.record import provenance, storable_seed
from polyadapt.results.statuses import FAILED, INDEPENDENT_SITES, METHOD, OK, PENDING, RANGE, WARNING
from polyadapt.settings.record_keys import is_newer
from polyadapt.studies.cost import pieces_of
from polyadapt.studies.first_release import is_from_first_release
from polyadapt.studies.folder import Folder
from polyadapt.studies.plan import Case, Plan, label_of
from polyadapt.support.escaping import printable


class _Outcome(NamedTuple):
    status: str
    note: str
    values: Mapping[str, Any]
    libraries: frozenset[str] = frozenset()
    is_from_first_release: bool = False


def _outcome(plan: Plan, case: Case, folder: Folder, begun: Mapping[str, int], failures: Mapping[str, str]) -> _Outcome:
    if case.key in failures:
        return _Outcome(FAILED, failures[case.key], {})
    archives = []
    for piece in pieces_of(plan, case, begun):
        if (archive := folder.read(piece)) is None:
            return _Outcome(PENDING, "", {})
        archives.append(archive)
    values = METHODS[case.method].merge(plan.question, (archive.arrays for archive in archives))
    notes = {text: category for archive in archives for category, text in archive.header["warnings"]}
    # This release knows what the pieces of earlier ones mean, but cannot vouch for those of later ones.
    notes |= {f"computed by polyadapt {one.header['version']}.": "" for one in archives if is_newer(one.header)}
    status = OK if not notes else RANGE if set(notes.values()) == {"RangeWarning"} else WARNING
    if case.without_individuals:
        notes = {INDEPENDENT_SITES: ""} | notes
    used = frozenset(archive.header.get("libraries") or folder.first_libraries for archive in archives)
    return _Outcome(status, " ".join(notes), values, used, any(map(is_from_first_release, archives)))


def _attributes(plan: Plan, libraries: set[str]) -> dict[str, Any]:
    record = plan.record()
    fixed = {name: value for name, value in plan.model.items() if name not in plan.axes}
    fixed |= {name: record[name] for name in ("name", "until_mean", "replicates", "max_generations") if name in record}
    fixed |= {} if plan.seed is None else {"seed": storable_seed(plan.seed)}
    shown = {name: label_of(value) for name, value in fixed.items()}
    of_workers = {"libraries": printable("; ".join(sorted(libraries)))} if libraries else {}
    return provenance("study", shown | {"study": json.dumps(record)}) | of_workers


def gather(plan: Plan, folder: Folder, failures: Mapping[str, str]) -> xr.Dataset:
    """`failures` has the reasons by the case's key. What a method or a case does not give is NaN."""
    grid, by_row = (*plan.axes, METHOD), (len(plan.generations),) if plan.generations else ()
    first = ("mean", "variance", "segregating") if by_row else ("time", "segregating")
    numbers = {name: np.full(plan.shape + by_row, np.nan) for name in first}
    statuses, notes = np.empty(plan.shape, object), np.empty(plan.shape, object)
    seeds, begun = np.zeros(plan.shape[:-1], np.int64), folder.begun(plan)
    libraries, has_old_pieces = set[str](), False
    for place, case in zip(np.ndindex(plan.shape), plan.cases(), strict=True):
        statuses[place], note, values, used, is_old = _outcome(plan, case, folder, begun, failures)
        libraries, has_old_pieces = libraries | used, has_old_pieces or is_old
        notes[place] = printable(note)
        for name, value in values.items():
            if name not in numbers:
                numbers[name] = np.full(plan.shape + np.shape(value), np.nan)
            numbers[name][place] = value
        if METHODS[case.method].is_random:
            seeds[place[:-1]] = plan.seed_of(case)

    variables: dict[str, Any] = {
        name: ((*grid, "generation")[: values.ndim], values, {"long_name": LABELS[name]} if name in LABELS else {})
        for name, values in numbers.items()
    }
    if not by_row:
        sites, time = numbers["segregating"], numbers["time"]
        is_unknown = np.isnan(sites) & ~np.isinf(time)
        variables["reading"] = (grid, np.where(is_unknown, "", reading_of(sites, time)).astype(object))
    variables |= {"case_seed": (grid[:-1], seeds)} if plan.is_random else {}
    coordinates: dict[str, Any] = {
        name: [label_of(value) for value in values] for name, values in (plan.axes | {METHOD: plan.methods}).items()
    }
    coordinates |= {"generation": plan.generations} if by_row else {}
    variables |= {"status": (grid, statuses), "note": (grid, notes)}
    result = xr.Dataset(variables, coordinates, _attributes(plan, libraries))
    # The first release stored no responses, so a study that it began goes on without them.
    return without_responses(result) if has_old_pieces else result
