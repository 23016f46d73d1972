"""The changes in a result of `assumptions`, as its table and its plot word them."""

import xarray as xr

from polyadapt.display.titles import change_in_words

DIFFERENCE = "Δ"


def yardsticks(result: xr.Dataset) -> list[str]:
    """For each row, the name of the row that it is compared with. Results of earlier releases have one for all."""
    if "compared_with" in result:
        return result["compared_with"].values.tolist()
    return [result.attrs["relative_to"]] * result.sizes["assumption"]


def changes_in_words(one_generation: xr.Dataset, quantity: str) -> list[str]:
    """Each row's change: relative if both values lie on the side that selection favours, and else their difference."""
    values = one_generation[quantity]
    bases = values.sel(assumption=yardsticks(one_generation)).values
    is_downward = quantity == "response" and one_generation.attrs["papers_selection"] < 0
    sign = -1 if is_downward else 1
    words = []
    for value, base in zip(values.values, bases, strict=True):
        if value == base:
            words.append("")
        elif sign * base > 0 and sign * value >= 0:
            words.append(change_in_words(value / base - 1))
        else:
            words.append(f"{DIFFERENCE}{value - base:+.3g}".replace("-", "−"))
    return words
