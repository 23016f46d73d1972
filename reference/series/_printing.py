"""Sums as text, in rising powers."""

import contextlib
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import sympy as sp


@contextlib.contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's limit on the digits of an integer turned into text, which high orders can pass."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def rising(expression: sp.Expr, small: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, gathered by their power of `small`, which is a symbol or its reciprocal."""
    (variable,) = small.free_symbols
    sign = 1 if small == variable else -1
    by_power = defaultdict(list)
    for term in sp.Add.make_args(expression):
        by_power[sign * term.as_powers_dict().get(variable, 0)].append(term)
    return [sp.Add(*by_power[power]) for power in sorted(by_power)]


def joined(terms: Iterable[sp.Expr], show: Callable[[sp.Expr], str]) -> str:
    with long_integers():
        return " + ".join(map(show, terms)).replace("+ -", "- ").replace("-  ", "- ")
