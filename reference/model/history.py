"""A population's size and selection through time."""

import bisect
import itertools
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from reference.model.domains import POPULATION_SIZE, SELECTION, Domain, check_column
from reference.model.errors import InputError
from reference.model.lineage import sizes_along
from reference.model.parameters import Column, declare

ANY_GENERATION = Domain(-1e15, 1e15, whole=True, remedy="Selection starts in generation 0; earlier ones are negative.")


@dataclass(frozen=True, init=False)
class History:
    """A table of the population's size, its selection, or both. `History.from_demes` makes one of a Demes model.

    A row holds until the next, and the first also for all earlier time. The step from generation t to t + 1 has the
    selection of t and the size of t + 1. New mutations arise in proportion to the size, so Θ is their number in
    generation 0. Before generation 0, only the sizes count, and only for standing variation.

    Parameters
    ----------
    generations : list of int
        The generation in which each row takes effect, ascending. Selection starts in generation 0.
    sizes : list of int, optional
        The numbers of individuals. They take the place of the model's `population_size`.
    selection : list of float, optional
        The values of s, of either sign. They take the place of the model's `selection`.

    Examples
    --------
    >>> from polyadapt import History, Model
    >>> bottleneck = History([0, 50, 70], sizes=[10_000, 100, 10_000])
    >>> model = Model(history=bottleneck, selection=0.1, theta=0.5)
    >>> model.population_size, model.size_in(69), model.size_in(70)
    (10000, 100, 10000)
    """

    generations: tuple[int, ...] = declare(Column(setting="history_generations", file_setting="history"))
    sizes: tuple[int, ...] | None = declare(Column(setting="history_sizes", file_setting="history"))
    selection: tuple[float, ...] | None = declare(Column(setting="history_selection", file_setting="history"))

    def __init__(
        self, generations: Iterable[int], sizes: Iterable[int] | None = None, selection: Iterable[float] | None = None
    ) -> None:
        if hasattr(generations, "demes"):
            raise InputError("a Demes graph needs the time at which selection starts. Use History.from_demes.")
        if sizes is None and selection is None:
            raise InputError("a history needs sizes, selection or both; got only generations.")
        starts = check_column("generation", "generations", generations, ANY_GENERATION)
        columns = {
            "sizes": None if sizes is None else check_column("size", "sizes", sizes, POPULATION_SIZE),
            "selection": None if selection is None else check_column("selection", "selection", selection, SELECTION),
        }
        for name, values in columns.items():
            if values is not None and (len(values) != len(starts) or not starts):
                raise InputError(
                    f"a history needs at least one generation, and a row of {name} for each; got {len(starts)} "
                    f"generations and {len(values)} rows."
                )
            object.__setattr__(self, name, values)
        for earlier, later in itertools.pairwise(starts):
            if later <= earlier:
                raise InputError(
                    f"a history's generations must ascend; got {later} after {earlier}. They run forwards, from the "
                    "start of selection, so the time before it is negative."
                )
        object.__setattr__(self, "generations", starts)

    @classmethod
    def from_demes(
        cls, graph: Any, *, onset: float, deme: str | None = None, ignore_migration: bool = False
    ) -> "History":
        """The sizes of one deme of a Demes model, and of its ancestors.

        Sizes are rounded half up, and keep their last value after the deme's end. Migration into this line of demes,
        a deme with several ancestors, selfing and cloning are refused.

        Parameters
        ----------
        graph : demes.Graph
            The demographic model.
        onset : float
            How long before the present selection starts, in the graph's units of time. That is generation 0.
        deme : str, optional
            The deme's name. It may be left out if only one deme lasts to the end.
        ignore_migration : bool
            Whether to go on as if no migrants arrived, continuously or in pulses; false by default.

        Returns
        -------
        History

        Examples
        --------
        >>> import demes
        >>> from polyadapt import History
        >>> builder = demes.Builder(time_units="years", generation_time=25)
        >>> builder.add_deme("A", epochs=[{"start_size": 1000, "end_time": 500}, {"start_size": 50}])
        >>> History.from_demes(builder.resolve(), onset=750)
        History(generations=(0, 11), sizes=(1000, 50), selection=None)
        """
        return cls(*zip(*sizes_along(graph, deme, onset, ignore_migration), strict=True))

    def row_in(self, generation: int) -> int:
        return max(bisect.bisect_right(self.generations, generation) - 1, 0)

    def __repr__(self) -> str:
        return f"History({', '.join(f'{name}={reprlib.repr(getattr(self, name))}' for name in _COLUMNS)})"


_COLUMNS = ("generations", "sizes", "selection")
