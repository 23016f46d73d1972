"""The values that each named parameter may take, and the checks that enforce them."""

import math
import numbers
import re
import reprlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from reference.model.errors import InputError

_NUMBER_AS_TEXT = r"\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*"
_LETTERS_LOOKED_AT = 100


@dataclass(frozen=True)
class Domain:
    """An interval of finite numbers. `remedy` ends the message that refuses a value outside it."""

    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    remedy: str = ""
    takes_infinity: bool = False

    def holds(self, value: Any) -> Any:
        """Whether `value` is inside; elementwise for an array, and false for NaN."""
        inside = (value > self.low) if self.above_low else (value >= self.low)
        inside = inside & (value <= self.high) & ((abs(value) < math.inf) | self.takes_infinity)
        if self.whole:
            return inside & (value % 1 == 0)
        return inside

    def refusal(self, name: str, value: object) -> InputError:
        if self.whole:
            rule = "a whole number"
        elif self.takes_infinity:
            rule = "a number"
        else:
            rule = "a finite number"
        limits = []
        if self.low > -math.inf:
            limits.append(f"{'above' if self.above_low else 'at least'} {self.low:.16g}")
        if self.high < math.inf:
            limits.append(f"at most {self.high:.16g}")
        if limits:
            rule += ", " + " and ".join(limits)
        shown = f"{value:.16g}" if isinstance(value, float) else reprlib.repr(value)
        is_quoted = isinstance(value, str) and re.fullmatch(_NUMBER_AS_TEXT, value[:_LETTERS_LOOKED_AT])
        remedy = "That is text; remove the quotes." if is_quoted else self.remedy
        return InputError(f"{name} must be {rule}; got {shown}. {remedy}".rstrip())

    def real(self, name: str, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise self.refusal(name, value)
        try:
            number = float(value)
        except OverflowError:
            raise self.refusal(name, value) from None
        if not self.holds(number):
            raise self.refusal(name, number)
        return number + 0.0  # Adding 0 turns −0 into 0.

    def integer(self, name: str, value: Any) -> int:
        self.real(name, value)
        return int(value)


ANY = Domain()
POSITIVE = Domain(0, above_low=True)
NOT_NEGATIVE = Domain(0)
PROBABILITY = Domain(0, 1)
GENERATION = Domain(0, 1e15, whole=True, remedy="Generations are counted from 0.")
REPLICATES = Domain(1, 1e12, whole=True, remedy="The paper uses 20000.")
THREADS = Domain(1, 1024, whole=True, remedy="Leave it out to use all cores.")
SEED = Domain(0, whole=True, remedy="The package polyadapt draws and records one if it is left out.")
FRACTION = Domain(0, 1 - 2**-53)
FIRST_TWO = Domain(1, 2, whole=True)
LATER_GENERATION = Domain(1, 1e15, whole=True)
RANKED_GENERATION = Domain(1, 1e7, whole=True, remedy="No mutation has occurred in generation 0 of the theory.")
ITERATIONS = Domain(0, 1e8, whole=True)
OFFSPRING_LOG_MEAN = Domain(0, 300)
SUPERCRITICAL = Domain(0, 300, above_low=True, remedy="The branching process must grow.")
POPULATION_SIZE = Domain(2, 1e10, whole=True, remedy="Give the number of individuals, such as 10000.")
SELECTION = Domain(-1e30, 1e30, remedy="Above 0 it favours larger values of the trait; use 0 for none.")
DOMINANCE = Domain(0, 1, remedy="It is 0 for a recessive mutation, 0.5 for an additive one and 1 for a dominant one.")
GENE_COPIES = Domain(2, 2e10, whole=True, remedy="Give the number of gene copies in the population.")

# A formula's numeric parameter has the domain of its name, unless the formula says otherwise.
BY_NAME = {
    "a": POSITIVE,
    "advantage": Domain(-1, 1e250, above_low=True, remedy="It is the mutant's fitness minus 1."),
    "copies": Domain(1, whole=True, remedy="It is the number of mutant copies in generation 0."),
    "count": Domain(0, 1e15, whole=True),
    "dominance": DOMINANCE,
    "effect": NOT_NEGATIVE,
    "effective_size": POSITIVE,
    "epsilon": POSITIVE,
    "frequency": PROBABILITY,
    "generation": GENERATION,
    "heritability": PROBABILITY,
    "order": Domain(1, 20, whole=True),
    "phenotypic_variance": POSITIVE,
    "probability": PROBABILITY,
    "rank": Domain(1, 1e9, whole=True, remedy="The first mutation has rank 1."),
    "selection": NOT_NEGATIVE,
    "target": Domain(remedy="It is a value of the trait's mean."),
    "theta": POSITIVE,
    "value": NOT_NEGATIVE,
    "log_fitness": Domain(0, remedy="It is the selection coefficient times the mutation's effect."),
    "population_size": Domain(2, 1e15, remedy="Give the number of gene copies in the population."),
    "time": Domain(0, 1e15, remedy="It is in generations, counted from 0."),
}

MAX_GENERATION_ROWS = 10**7
# The generations to report. They are whole, but may be written as 1e4, and one may stand alone.
Generations = Iterable[float] | float


def is_left_out(value: object, default: object) -> bool:
    """None is allowed only for a parameter whose default it is."""
    return value is None and default is None


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {reprlib.repr(value)}. Choose one of: {', '.join(choices)}.")


def check_column(one: str, several: str, values: Any, domain: Domain) -> tuple[Any, ...]:
    """A table's column, as int or float. Refusals call an entry `one`, and the column `several`."""
    if isinstance(values, str | dict) or not isinstance(values, Iterable):
        raise InputError(f"{several} must be a list of numbers; got a {type(values).__name__}.")
    if not isinstance(values, list | tuple):
        values = list(values)
    # A long column of floats is checked by its extremes alone. Its sum is NaN if any entry is.
    is_plain = not domain.whole and set(map(type, values)) == {float} and not math.isnan(sum(values))
    if is_plain and domain.holds(min(values)) and domain.holds(max(values)):
        return tuple([value or 0.0 for value in values])  # `or` turns −0 into 0, and copies no other float.
    kind = int if domain.whole else float
    check = domain.integer if domain.whole else domain.real
    column = []
    for row, value in enumerate(values, start=1):
        # The full check is slow, so a number of the right type that lies strictly inside skips it.
        if isinstance(value, kind) and domain.low < value < domain.high and value is not True and value is not False:
            column.append(kind(value) + 0)  # Adding 0 turns −0 into 0.
        else:
            column.append(check(f"{one} {row}", value))
    return tuple(column)


def check_generations(generations: Generations) -> list[int]:
    """The generations to report, in the order given. A single number is that generation alone."""
    try:
        remaining = iter(generations)  # type: ignore[arg-type]
    except TypeError:
        remaining = iter([generations])  # type: ignore[list-item]
    too_many = InputError(f"generations must have at most {MAX_GENERATION_ROWS} entries; got more. Use a larger step.")
    # The slice tests the length, because len() overflows for a huge range.
    if isinstance(generations, range) and generations[MAX_GENERATION_ROWS:]:
        raise too_many
    rows: list[int] = []
    for generation in remaining:
        if len(rows) == MAX_GENERATION_ROWS:
            raise too_many
        rows.append(GENERATION.integer("each generation", generation))
    if not rows:
        raise InputError("generations must not be empty; got none. Try range(0, 301, 10).")
    return rows
