"""A population's size and selection through time."""

import bisect
import itertools
import reprlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from reference.model import backwards
from reference.model.domains import POPULATION_SIZE, SELECTION, Domain, check_column
from reference.model.errors import InputError
from reference.model.lineage import sizes_along
from reference.model.parameters import Column, declare

ANY_GENERATION = Domain(-1e15, 1e15, whole=True, remedy="Selection starts in generation 0; earlier ones are negative.")


@dataclass(frozen=True, init=False)
class History:
    """A table of the population's size, its selection, or both.

    `History.from_past` makes one of a table that counts backwards, and `History.from_demes` of a Demes model.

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
        self,
        generations: Iterable[float],
        sizes: Iterable[float] | None = None,
        selection: Iterable[float] | None = None,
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
                    "start of selection, so the time before it is negative. A table that counts backwards needs "
                    "--onset, or History.from_past."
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
        rows = sizes_along(graph, deme, onset, ignore_migration)
        generations, sizes = zip(*rows, strict=True)
        return cls(generations, sizes)

    @classmethod
    def from_past(
        cls,
        times: Iterable[float],
        sizes: Iterable[float] | None = None,
        selection: Iterable[float] | None = None,
        *,
        onset: float,
        generation_time: float = 1,
    ) -> "History":
        """The history in a table that counts time before the present, as programs that estimate sizes write it.

        A row holds from its time back to the next older row's, and the oldest for all earlier time. The most recent
        also holds from then on. Generation g has the time `onset` − g·`generation_time`.

        Parameters
        ----------
        times : list of float
            How long before the present each row is, in ascending or descending order.
        sizes : list of float, optional
            The numbers of individuals, which are rounded half up.
        selection : list of float, optional
            The values of s.
        onset : float
            How long before the present selection starts, in the units of `times`. That is generation 0.
        generation_time : float
            The length of a generation in the units of `times`; 1 by default.

        Returns
        -------
        History

        Examples
        --------
        >>> from polyadapt import History
        >>> History.from_past([0, 10, 30], sizes=[20_000, 999.5, 200], onset=50)
        History(generations=(0, 21, 41), sizes=(200, 1000, 20000), selection=None)
        """
        past = check_column("time", "times", times, backwards.PAST_TIME)
        whole_sizes = None
        if sizes is not None:
            estimates = check_column("size", "sizes", sizes, backwards.ESTIMATED_SIZE)
            whole_sizes = list(map(backwards.rounded_size, estimates))
        # This history serves only to check the columns, so its generations are the numbers of the rows.
        table = cls(range(len(past)), whole_sizes, selection)
        columns: dict[str, Any] = {}
        if table.sizes:
            columns["sizes"] = table.sizes
        if table.selection:
            columns["selection"] = table.selection
        rows = backwards.rows_forwards(
            past,
            list(zip(*columns.values(), strict=True)),
            backwards.ONSET.real("onset", onset),
            backwards.GENERATION_TIME.real("generation_time", generation_time),
        )
        kept = {name: [column[row] for row in rows.values()] for name, column in columns.items()}
        if table.sizes:
            backwards.warn_of_lost_bottleneck(table.sizes, kept["sizes"])
        return cls(list(rows), **kept)

    def row_in(self, generation: int) -> int:
        return max(bisect.bisect_right(self.generations, generation) - 1, 0)

    def __repr__(self) -> str:
        columns = (f"{name}={reprlib.repr(getattr(self, name))}" for name in ("generations", "sizes", "selection"))
        return f"History({', '.join(columns)})"
