import numpy as np
import pytest

import polyadapt
from polyadapt import Equal, InputError, Model, RangeWarning, plot

MODEL = Model(population_size=200, selection=0.1, theta=0.5, effects=Equal())
GRID = {"population_size": [1000, 1001], "selection": [1e-4, 0.1], "theta": 1, "effects": "equal"}


def test_theory_is_drawn_as_curves_and_simulation_as_points_with_error_bars():
    comparison = polyadapt.compare(MODEL, [0, 20, 40], replicates=100, seed=1)
    for axes, name in zip(polyadapt.plot(comparison).axes, ("mean", "variance", "segregating"), strict=True):
        curves = {line.get_label(): line.get_ydata() for line in axes.lines}
        for method in ("exact", "branching", "explicit"):
            np.testing.assert_array_equal(curves[method], comparison[f"{method}_{name}"])
        points, _, (bars,) = axes.containers[0]
        np.testing.assert_array_equal(points.get_ydata(), comparison[f"simulated_{name}"])
        lengths = [top[1] - bottom[1] for bottom, top in bars.get_segments()]
        np.testing.assert_allclose(lengths, 4 * comparison[f"simulated_{name}_se"], rtol=1e-9)


def test_a_part_of_a_result_is_drawn_or_refused():
    result = polyadapt.simulate(MODEL, [0, 20, 40], replicates=10, seed=1)
    assert [axes.get_ylabel() for axes in plot(result[["mean"]]).axes] == ["trait mean"]
    assert plot(result.sel(generation=20)).axes[0].lines[0].get_xdata().tolist() == [20]
    for part in (result[["lost"]], result.sel(generation=20, drop=True), result.sel(generation=slice(1, 2))):
        with pytest.raises(InputError, match="a plot"):
            plot(part)


def test_a_study_through_time_is_never_drawn_as_a_map(tmp_path):
    with pytest.warns(RangeWarning):
        result = polyadapt.study({"methods": "explicit", "generations": [0, 9], "model": GRID}, tmp_path)
    labels = [text.get_text() for text in plot(result[["mean", "status"]]).legends[0].texts]
    assert labels[:2] == ["N = 1,000, s = 0.0001 *", "N = 1,000, s = 0.1"]
    with pytest.raises(InputError, match="needs its generation"):
        plot(result.sel(generation=9, drop=True))


def test_a_map_tells_its_values_apart_and_marks_the_range_of_the_theory(tmp_path):
    with pytest.warns(RangeWarning):
        result = polyadapt.study({"methods": ["exact", "explicit"], "until_mean": 1, "model": GRID}, tmp_path)
    exact, explicit, _ = plot(result).axes
    assert [label.get_text() for label in exact.get_yticklabels()] == ["1,000", "1,001"]
    assert not exact.collections
    hatched = [path.get_extents().get_points().mean(axis=0).tolist() for path in explicit.collections[0].get_paths()]
    assert hatched == [[0, 0], [0, 1]]


def test_the_finished_replicates_alone_are_drawn():
    ends = polyadapt.simulate_until_mean(MODEL, 1, replicates=20, seed=1)
    bars = plot(ends.where(ends["reached"], drop=True)).axes[0].patches
    assert sum(bar.get_height() for bar in bars) == 20
