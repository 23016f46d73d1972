"""Rebuilding the model that a result is about."""

import xarray as xr

from polyadapt.settings.conversion import model_from
from polyadapt.settings.record_keys import check_whole
from polyadapt.studies.parsing import plan_of_result
from polyadapt.studies.plan import label_of
from reference.model import InputError, Model


def _selected_model(result: xr.Dataset) -> Model:
    plan = plan_of_result(result)
    selected = {}
    for name, values in plan.axes.items():
        by_label = {label_of(value): value for value in values}
        labels = result[name].values.ravel().tolist() if name in result.coords else list(by_label)
        if len(labels) != 1 or labels[0] not in by_label:
            raise InputError(
                f"model_of takes one of a study's models; got {len(labels)} values of {name}. Select one of "
                f"its grid, as by result.sel({name}={next(iter(by_label))!r}), and do not drop the label."
            )
        selected[name] = by_label[labels[0]]
    model, _ = plan.model_at(plan.model | selected)
    return model


def model_of(result: xr.Dataset) -> Model:
    """The model that a result is about, or that is selected from a study.

    Parameters
    ----------
    result : xarray.Dataset
        A result that was computed from a `Model`. From a study, select one value of each varied setting first, as by
        `result.sel(theta=0.5)`, and keep its label.

    Returns
    -------
    Model
        The model, rebuilt from what the result records.

    Examples
    --------
    >>> from polyadapt import Equal, Model, model_of, predict
    >>> model = Model(population_size=1000, selection=0.1, theta=0.5, effects=Equal())
    >>> model_of(predict(model, [50])) == model
    True
    """
    recorded = getattr(result, "attrs", {})
    check_whole(recorded)
    return _selected_model(result) if recorded.get("kind") == "study" else model_from(recorded)
