"""The guard of `predict`: how far real individuals would fall short of its result, as a number and in words."""

import xarray as xr

from fastpath.theory.shortfall import is_plainly_small, linkage_gap
from reference.model import Model
from reference.model.interference import Gap

# A response that is this share of the distance travelled has hardly cancelled.
_ONE_WAY = 0.95
_ROUNDS_TO_100_PERCENT = 0.995


def _latest(result: xr.Dataset) -> tuple[int, float]:
    """The latest generation and its response. The paper's approximations have only a mean, which starts near 0."""
    generations = result.variables["generation"].values
    row = generations.argmax()
    quantity = "response" if "response" in result else "mean"
    return int(generations[row]), float(result.variables[quantity].values[row])


def estimated_shortfall(model: Model, result: xr.Dataset) -> float:
    """It is positive if real individuals lag behind in the direction of the latest response."""
    generation, response = _latest(result)
    if is_plainly_small(model, generation):
        return 0.0
    gap = linkage_gap(model, generation)
    if gap.distance == 0:
        return 0.0
    lag = gap.difference if response < 0 else -gap.difference
    # Adding 0 turns −0.0 into 0.0.
    return round(lag / gap.distance, 3) + 0.0


def _comparison(gap: Gap, generation: int, response: float) -> str:
    share = abs(gap.difference) / gap.distance
    is_lower = gap.difference < 0
    if abs(gap.response) < _ONE_WAY * gap.distance:
        amount = float(f"{abs(gap.difference):.2g}")
        return f"reach a mean roughly {amount:g} {'lower' if is_lower else 'higher'} in generation {generation} than"
    is_behind = not is_lower if response < 0 else is_lower
    if share < _ROUNDS_TO_100_PERCENT:
        return f"respond roughly {share:.0%} {'less' if is_behind else 'more'} than"
    return "keep hardly any of the response of" if is_behind else "respond at least twice as much as"


def in_words(model: Model, result: xr.Dataset) -> str:
    """For a result whose shortfall is not 0. A share of the response is named only where it means something."""
    generation, response = _latest(result)
    comparison = _comparison(linkage_gap(model, generation), generation, response)
    return f"real individuals would {comparison} these independent sites, even with free recombination"
