"""Follows a deme of a Demes graph back through its ancestors. It only reads the graph, and needs no import."""

import math
import reprlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from reference.model.backwards import ONSET, first_generation_after, rounded_size
from reference.model.domains import POPULATION_SIZE, check_choice
from reference.model.errors import InputError, warn

MAX_CHANGING_GENERATIONS = 2 * 10**6


class _Stretch(NamedTuple):
    """A deme, and the times between which the line runs through it: from `start`, exclusive, down to `end`."""

    deme: Any
    start: float
    end: float


def _chosen(graph: Any, name: str | None) -> Any:
    names = [deme.name for deme in graph.demes]
    if name is None:
        latest = min(deme.end_time for deme in graph.demes)
        last = [deme.name for deme in graph.demes if deme.end_time == latest]
        if len(last) > 1:
            raise InputError(f"several demes last to the end, so one must be named as the deme: {', '.join(last)}.")
        name = last[0]
    check_choice("deme", name, names)
    return graph[name]


def _line(graph: Any, deme: Any) -> list[_Stretch]:
    """The oldest deme comes first."""
    line = [_Stretch(deme, deme.start_time, deme.end_time)]
    while deme.ancestors:
        if len(deme.ancestors) > 1:
            raise InputError(
                f"the deme {deme.name!r} is an admixture of {' and '.join(deme.ancestors)}, and polyadapt follows one "
                "population. Choose another deme, or give a table of sizes."
            )
        branching_time = deme.start_time
        deme = graph[deme.ancestors[0]]
        line.insert(0, _Stretch(deme, deme.start_time, branching_time))
    return line


def _refuse_migrants(graph: Any, stretch: _Stretch) -> None:
    """Migrants that leave the line change nothing in it, as its sizes are given."""
    deme, start, end = stretch
    arrivals = [
        f"migration from {migration.source!r}"
        for migration in graph.migrations
        if migration.dest == deme.name and migration.rate > 0 and migration.start_time > end
    ]
    arrivals += [
        f"a pulse of migration (admixture) from {pulse.sources[0]!r}"
        for pulse in graph.pulses
        if pulse.dest == deme.name and any(pulse.proportions) and start >= pulse.time >= end
    ]
    if arrivals:
        raise InputError(
            f"the deme {deme.name!r} receives {arrivals[0]}, and polyadapt follows one closed population. To use its "
            "sizes alone, add --ignore-migration (ignore_migration in files and Python)."
        )


def _half_up(deme: Any, size: float) -> int:
    return POPULATION_SIZE.integer(f"the size of the deme {deme.name!r}", rounded_size(size))


def _refuse_selfing_and_cloning(deme: Any, epoch: Any) -> None:
    for name in ("selfing", "cloning"):
        if rate := getattr(epoch, f"{name}_rate"):
            raise InputError(
                f"the deme {deme.name!r} has {name} at the rate {rate:g}, and polyadapt assumes random mating. "
                "Remove it from the model."
            )


def _sizes(line: list[_Stretch], onset: float, generation_time: float) -> Iterator[tuple[float, int]]:
    """Rows of a generation and the size from then on. The first generation is −∞."""

    def first_after(time: float) -> float:
        return -math.inf if time == math.inf else first_generation_after(time, onset, generation_time)

    changing = 0
    for deme, _, end in line:
        for epoch in deme.epochs:
            if epoch.start_time <= end:
                continue
            _refuse_selfing_and_cloning(deme, epoch)
            first, after = first_after(epoch.start_time), first_after(max(epoch.end_time, end))
            if first == after and epoch.end_time >= end:
                warn(
                    f"the epoch of the deme {deme.name!r} that ends at {epoch.end_time:g} falls between two "
                    "generations, and so has no effect. Check the units of time."
                )
            if epoch.start_size == epoch.end_size:
                if first < after:
                    yield first, _half_up(deme, epoch.end_size)
                continue
            changing += int(after - first)
            if changing > MAX_CHANGING_GENERATIONS:
                raise InputError(
                    f"a history may change its size in at most {MAX_CHANGING_GENERATIONS:,} generations; got more. "
                    "Replace the gradual change by a few constant epochs."
                )
            # Rounding must not take a generation's time out of its epoch, whose start is exclusive.
            oldest_time = math.nextafter(epoch.start_time, 0)
            latest_time = max(epoch.end_time, end)
            for generation in range(int(first), int(after)):
                time = min(max(onset - generation * generation_time, latest_time), oldest_time)
                yield generation, _half_up(deme, deme.size_at(time))
    deme, _, end = line[-1]
    yield first_after(end), _half_up(deme, deme.epochs[-1].end_size)


def sizes_along(graph: Any, name: str | None, onset: float, ignore_migration: bool) -> list[tuple[int, int]]:
    """Rows of a generation, counted from the `onset`, and a size that differs from the one before."""
    if not all(hasattr(graph, part) for part in ("demes", "migrations", "pulses", "generation_time")):
        raise InputError(f"graph must be a demes.Graph, as from demes.load; got {reprlib.repr(graph)}.")
    if not isinstance(ignore_migration, bool):
        raise InputError(f"ignore_migration must be true or false; got {reprlib.repr(ignore_migration)}.")
    line = _line(graph, _chosen(graph, name))
    if not ignore_migration:
        for stretch in line:
            _refuse_migrants(graph, stretch)
    rows = _sizes(line, ONSET.real("onset", onset), graph.generation_time or 1)
    _, oldest_size = next(rows)
    changes = []
    previous_size = oldest_size
    for generation, size in rows:
        if size != previous_size:
            changes.append((int(generation), size))
            previous_size = size
    if not changes:
        return [(0, oldest_size)]
    # The oldest size starts before the first change, and in generation 0 at the latest.
    first_change, _ = changes[0]
    return [(min(first_change - 1, 0), oldest_size), *changes]
