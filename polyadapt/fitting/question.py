"""What a fit is asked: the data, the models, and the errors of measurement."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from polyadapt.fitting.family import Family, family_of
from polyadapt.fitting.pieces import Array
from polyadapt.inputs.tables.request import flag_and_key
from polyadapt.settings.from_terms import given_terms
from polyadapt.settings.ranges import ERROR_DOMAINS, Range
from reference.model import InputError, Model, Optimum, Truncation
from reference.model.domains import check_choice
from reference.model.errors import TooLargeError, warn
from reference.model.experiment import OBSERVED, Design, Errors

_MOST_NUMBERS = 200_000


def values_at(ranges: list[Range], points: Array) -> list[list[float]]:
    """The settings for each point of the unit cube."""
    return [[free.value_at(share) for free, share in zip(ranges, point, strict=True)] for point in points.tolist()]


class Question(NamedTuple):
    data: pd.DataFrame
    observed: str
    family: Family
    ranges: list[Range]  # in the user's order
    fixed_errors: Errors

    @property
    def of_model(self) -> list[Range]:
        return [free for free in self.ranges if free.name not in ERROR_DOMAINS]

    @property
    def of_errors(self) -> list[Range]:
        return [free for free in self.ranges if free.name in ERROR_DOMAINS]

    @property
    def design(self) -> Design:
        generations, times = np.unique(self.data["generation"], return_inverse=True)
        lines, _ = pd.factorize(self.data["line"])
        return Design(*(tuple(column.tolist()) for column in (generations, lines, times, self.data["se"])))

    def errors(self, points: Array) -> Array:
        errors = np.tile(self.fixed_errors, (len(points), 1))
        errors[:, [Errors._fields.index(free.name) for free in self.of_errors]] = values_at(self.of_errors, points)
        return errors


def _fixed_errors(given: Mapping[str, Any], ranges: list[Range]) -> Errors:
    fixed = {name: ERROR_DOMAINS[name].real(name, value) for name, value in given.items() if value is not None}
    for free in ranges:
        if free.name in fixed:
            raise InputError(f"{free.name} is both given and free. Leave one out.")
    return Errors(**fixed)


def _check_data(question: Question, says_nothing_of_errors: bool) -> None:
    data = question.data
    lines, generations = data["line"].nunique(), data["generation"].nunique()
    if max(len(data), lines * generations) > _MOST_NUMBERS:
        raise TooLargeError(
            f"a fit takes {_MOST_NUMBERS:,} values, counting every line in every generation; got {len(data):,} of "
            f"{lines:,} lines in {generations:,} generations. Average neighbouring generations."
        )
    free_names = [free.name for free in question.ranges]
    has_own_errors = question.fixed_errors.measurement_sd or "measurement_sd" in free_names or data["se"].any()
    remedy = f"Give {flag_and_key('measurement_sd')}, or let it be free."
    if not has_own_errors and (data.groupby(["line", "generation"])["mean"].nunique() > 1).any():
        raise InputError(f"repeated assays of a line differ, which needs an error of measurement. {remedy}")
    if not has_own_errors and says_nothing_of_errors:
        warn(f"the values are taken to be exact, so any scatter in them counts as evolution. {remedy}")


def _warn_of_start(question: Question) -> None:
    """A wrong baseline is the likeliest slip, and it shows before anything is simulated."""
    data = question.data
    start = data[data["generation"] == 0]
    if start.empty:
        return
    model = question.family.model([free.value_at(0.5) for free in question.of_model])
    if question.observed == "mean" and model.standing and len(start) > 1 and not start["mean"].any():
        warn("all lines start at 0, but standing variation sets them apart. If they are changes, observe the response.")
    is_balanced = not model.standing and (not model.variants or "additive_variance" in given_terms(model))
    starts_at_zero = {
        "response": True,
        "mean": is_balanced,
        "log_fitness": not (model.starts_with_variation or isinstance(model.fitness, Truncation | Optimum)),
    }
    if not starts_at_zero[question.observed] or any(free.name == "offset" for free in question.ranges):
        return
    largest = Errors(*question.errors(np.ones((1, len(question.of_errors))))[0])
    error = math.hypot(largest.measurement_sd, largest.shared_sd, start["se"].max())
    if abs(start["mean"].mean() - largest.offset) > 5 * error + np.ptp(data["mean"]) / 5:
        warn(
            f"the lines start near {start['mean'].mean():.3g}, but the model starts at {largest.offset:g}. Give "
            f"{flag_and_key('offset')}, or let it be free. Of a relative fitness, take the logarithm."
        )


def question_of(
    data: pd.DataFrame, model: Model | Mapping[str, Any], ranges: list[Range], observed: str, errors: Mapping[str, Any]
) -> Question:
    check_choice("observed", observed, OBSERVED)
    family = family_of(model, [free for free in ranges if free.name not in ERROR_DOMAINS], observed)
    # The order of the table's rows must not decide what a seed gives.
    data = data.sort_values(["line", "generation", "mean", "se"], ignore_index=True)
    question = Question(data, observed, family, ranges, _fixed_errors(errors, ranges))
    _check_data(question, says_nothing_of_errors=errors["measurement_sd"] is None)
    _warn_of_start(question)
    return question
