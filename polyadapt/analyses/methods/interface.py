"""All that studies, cost estimates and `compare` know of a method.

A method imports the numerical libraries only when it computes, so that a faulty study file is refused at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from polyadapt.analyses.costs.horizon import generations_until
from reference.model import Model
from reference.model.domains import GENERATION
from reference.model.one_population import NOTHING_ASKED, Asked
from reference.model.scopes import Scope

if TYPE_CHECKING:
    import xarray as xr

Arrays = Mapping[str, Any]
# Starting and storing one piece of work takes about this many seconds.
OVERHEAD = 0.004


class Question(NamedTuple):
    """What a study asks of each model: its course through `generations`, or its state when the mean is `until_mean`."""

    generations: list[int] | None
    until_mean: float | None
    max_generations: int | None
    asked: Asked = NOTHING_ASKED  # of one population, in the `generations`

    def horizon(self, model: Model) -> float:
        """Roughly how many generations the answer has to cover."""
        if self.generations:
            return self.generations[-1] + 1
        latest = self.max_generations or GENERATION.high
        return 1 + generations_until(model, self.until_mean or 0, latest)


class Sample(NamedTuple):
    """Some of the replicates that one seed gives."""

    seed: int
    replicates: range


@dataclass(frozen=True)
class Method(ABC):
    name: str

    scope: ClassVar[Scope]
    # A random method takes replicates and a seed, and its work may be split by replicates.
    is_random: ClassVar[bool] = False
    # Any other method passes over what is asked of one population.
    gives_distribution: ClassVar[bool] = False

    def refusal(self, model: Model) -> str | None:
        """Why this method cannot answer for the model. None if it can."""
        return self.scope.refusal(model)

    @abstractmethod
    def through_time(self, model: Model, generations: list[int], asked: Asked, **sampling: Any) -> "xr.Dataset":
        """The result for `compare`. A random method also gets `replicates`, `seed`, `threads` and `progress`."""

    @abstractmethod
    def beside_exact(self, result: "xr.Dataset", quantity: str, exact: Any) -> dict[str, Any]:
        """The columns in which `compare` shows one quantity of that result, given its `exact` values."""

    @abstractmethod
    def seconds(self, model: Model, question: Question) -> float:
        """The rough time on one core of the machine in docs/performance.md; for one replicate, if it is random."""

    def seconds_to_start(self, model: Model) -> float:
        """The rough time that a random method takes before its first replicate."""
        return 0.0

    def split(self, model: Model, replicates: int, at_least: float) -> list[range]:
        """A random method's replicates in runs of `at_least` or more, which merge to the same bits however cut."""
        return [range(replicates)]

    @abstractmethod
    def compute(self, model: Model, question: Question, sample: Sample | None) -> Arrays:
        """One piece of a study, in the form in which it is stored. Only a random method gets a `sample`."""

    def merge(self, question: Question, pieces: Iterable[Arrays]) -> Arrays:
        """A case's values, from all its pieces in order."""
        (whole,) = pieces
        return whole
