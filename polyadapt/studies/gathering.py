"""One labelled dataset from a study's pieces."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from fastpath.theory.pattern import reading_of
from polyadapt.analyses.methods import METHODS
from polyadapt.results.archives import ArrayArchive
from polyadapt.results.datasets import described
from polyadapt.results.migration import LACKING, with_other_draws
from polyadapt.results.record import asked_settings, provenance, storable_seed
from polyadapt.results.statuses import FAILED, INDEPENDENT_SITES, METHOD, OK, PENDING, RANGE, WARNING
from polyadapt.settings.record_keys import is_newer
from polyadapt.settings.terms import other_spellings
from polyadapt.studies.cost import pieces_of
from polyadapt.studies.folder import Folder
from polyadapt.studies.plan import Case, Plan, label_of
from polyadapt.support.escaping import printable


class _Outcome(NamedTuple):
    status: str
    note: str
    values: Mapping[str, Any]
    headers: tuple[Mapping[str, Any], ...] = ()  # of its pieces


def _status_and_note(case: Case, archives: list[ArrayArchive]) -> tuple[str, str]:
    categories = {}  # by the text of each warning
    for archive in archives:
        for category, text in archive.header["warnings"]:
            categories[text] = category
    for archive in archives:
        # This release knows what the pieces of earlier ones mean, but cannot vouch for those of later ones.
        if is_newer(archive.header):
            categories[f"computed by polyadapt {archive.header['version']}."] = ""
    notes = [INDEPENDENT_SITES, *categories] if case.without_individuals else list(categories)
    if not categories:
        status = OK
    elif set(categories.values()) == {"RangeWarning"}:
        status = RANGE
    else:
        status = WARNING
    return status, " ".join(notes)


def _outcome(plan: Plan, case: Case, folder: Folder, begun: Mapping[str, int], failures: Mapping[str, str]) -> _Outcome:
    if case.key in failures:
        return _Outcome(FAILED, failures[case.key], {})
    archives = []
    for piece in pieces_of(plan, case, begun):
        archive = folder.read(piece)
        if archive is None:
            return _Outcome(PENDING, "", {})
        archives.append(archive)
    values = METHODS[case.method].merge(plan.question, (archive.arrays for archive in archives))
    status, note = _status_and_note(case, archives)
    return _Outcome(status, note, values, tuple(archive.header for archive in archives))


def _attributes(plan: Plan, libraries: set[str]) -> dict[str, Any]:
    record = plan.record()
    fixed = {name: value for name, value in plan.model.items() if name not in plan.axes}
    fixed |= {name: record[name] for name in ("name", "until_mean", "replicates", "max_generations") if name in record}
    if plan.seed is not None:
        fixed["seed"] = storable_seed(plan.seed)
    shown = {name: label_of(value) for name, value in fixed.items()}
    attributes = provenance("study", shown | asked_settings(plan.question.asked) | {"study": json.dumps(record)})
    if libraries:
        attributes["libraries"] = printable("; ".join(sorted(libraries)))
    return attributes


def _coordinates(plan: Plan) -> dict[str, Any]:
    axes = plan.axes | {METHOD: plan.methods}
    coordinates = {name: [label_of(value) for value in values] for name, values in axes.items()}
    if plan.generations:
        coordinates["generation"] = plan.generations
    return coordinates


def _readings(sites: Any, time: Any) -> Any:
    is_unknown = np.isnan(sites) & ~np.isinf(time)
    return np.where(is_unknown, "", reading_of(sites, time)).astype(object)


def gather(plan: Plan, folder: Folder, failures: Mapping[str, str]) -> xr.Dataset:
    """`failures` has the reasons by the case's key. What a method or a case does not give is NaN."""
    # These variables come first, and are there even if every case has failed.
    if plan.generations:
        shape = (*plan.shape, len(plan.generations))
        numbers = {name: np.full(shape, np.nan) for name in ("mean", "variance", "segregating")}
    else:
        numbers = {name: np.full(plan.shape, np.nan) for name in ("time", "segregating")}
    statuses, notes = np.empty(plan.shape, object), np.empty(plan.shape, object)
    seeds = np.zeros(plan.shape[:-1], np.int64)  # They lack the last dimension, which is the method.
    libraries: set[str] = set()
    lacking: set[str] = set()
    other_draws: dict[str, str] = {}
    begun = folder.begun(plan)
    for place, case in zip(np.ndindex(plan.shape), plan.cases(), strict=True):
        outcome = _outcome(plan, case, folder, begun, failures)
        statuses[place], notes[place] = outcome.status, printable(outcome.note)
        for header in outcome.headers:
            libraries.add(header["libraries"])
            lacking.update(header.get(LACKING, ()))
            if case.model.genome and METHODS[case.method].is_random:
                other_draws |= with_other_draws(header)
        for name, value in outcome.values.items():
            if name not in numbers:
                numbers[name] = np.full(plan.shape + np.shape(value), np.nan)
            numbers[name][place] = value
        if METHODS[case.method].is_random:
            seeds[place[:-1]] = plan.seed_of(case)

    grid = (*plan.axes, METHOD)
    variables: dict[str, Any] = {}
    for name, values in numbers.items():
        if name not in lacking:
            dimensions = grid if values.ndim == len(grid) else (*grid, "generation")
            variables[name] = dimensions, values, described(name)
    if not plan.generations:
        variables["reading"] = grid, _readings(numbers["segregating"], numbers["time"])
    if plan.is_random:
        variables["case_seed"] = tuple(plan.axes), seeds
    for name in sorted(other_spellings(plan.model) & {"theta", "environmental_variance"}):
        came_to = [getattr(model, name) for model, _ in plan.models()]
        variables[name] = tuple(plan.axes), np.reshape(came_to, plan.shape[:-1])
    variables |= {"status": (grid, statuses), "note": (grid, notes)}
    return xr.Dataset(variables, _coordinates(plan), _attributes(plan, libraries) | other_draws)
