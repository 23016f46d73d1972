"""A fit as a dataset."""

import json
from typing import Any

import numpy as np
import xarray as xr

from fastpath.inference.check import check
from fastpath.inference.rounds import Inference
from polyadapt.fitting.pieces import Array
from polyadapt.fitting.question import Question, values_at
from polyadapt.fitting.remarks import remarks_on, verdict_on
from polyadapt.results.datasets import described
from polyadapt.results.record import provenance
from polyadapt.settings.conversion import settings_of
from reference.model.experiment import FEATURES


def _texts(texts: Any) -> Any:
    return np.array(list(texts), dtype=object)


def _parameters(question: Question, draws: Array, level: float) -> xr.Dataset:
    ranges = question.ranges
    by_coordinate = [*question.of_model, *question.of_errors]
    shares = draws[:, [by_coordinate.index(free) for free in ranges]]
    values = np.array(values_at(ranges, shares), float).reshape(shares.shape)
    # Each quantile is one of the draws, so that a whole number stays whole.
    ascending = np.sort(values, axis=0)
    outside = int((1 - level) / 2 * len(values))
    columns = {
        "estimate": ascending[len(values) // 2],
        "lower": ascending[outside],
        "upper": ascending[-1 - outside],
        "range_low": np.array([free.low for free in ranges], float),
        "range_high": np.array([free.high for free in ranges], float),
        "remark": _texts(remarks_on(ranges, shares, values, level)),
    }
    variables: dict[str, Any] = {name: ("parameter", column) for name, column in columns.items()}
    if ranges:
        variables["draws"] = (("draw", "parameter"), values)
    return xr.Dataset(variables, {"parameter": _texts(free.name for free in ranges)})


def _features(inference: Inference, level: float) -> xr.Dataset:
    observed = np.concatenate(list(inference.observed_features.values()))
    simulated = np.stack(list(inference.simulated_features.values()), axis=1)
    outcome = check(observed, simulated)
    lower, upper = np.quantile(simulated, [(1 - level) / 2, (1 + level) / 2], axis=0)
    columns = {
        "feature_meaning": _texts(FEATURES[name] for name in inference.observed_features),
        "feature_observed": observed,
        "feature_lower": lower,
        "feature_upper": upper,
        "feature_p_value": outcome.feature_p_values,
    }
    return xr.Dataset(
        {name: ("feature", column) for name, column in columns.items()},
        {"feature": _texts(inference.observed_features)},
        {"p_value": outcome.p_value, "verdict": verdict_on(outcome, inference.observed_features)},
    )


def result_of(
    question: Question, inference: Inference, generations: list[int], bands: dict[str, Array], run: dict[str, Any]
) -> xr.Dataset:
    """`run` has the rest of the record, with the `level`."""
    parameters = _parameters(question, inference.draws, run["level"])
    features = _features(inference, run["level"])
    variables: dict[Any, Any] = {**parameters.data_vars, **features.data_vars}
    variables |= {name: ("generation", values, described(name)) for name, values in bands.items()}
    for name, column in question.data.items():
        variables[f"data_{name}"] = ("measurement", _texts(column) if name == "line" else column.to_numpy())
    estimates = dict(zip(parameters["parameter"].values, parameters["estimate"].values.tolist(), strict=True))
    model = question.family.model([estimates[name] for name in question.family.names])
    errors = question.fixed_errors._asdict() | {free.name: estimates[free.name] for free in question.of_errors}
    asked = {
        "observed": question.observed,
        "free": json.dumps({free.name: [free.low, free.high] for free in question.ranges}),
    }
    record = provenance("fit", settings_of(model) | asked | errors | run | features.attrs)
    return xr.Dataset(variables, {"generation": np.array(generations, np.int64)}, record)
