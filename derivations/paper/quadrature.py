"""A second method for integrals over exponential effects, which sympy does in closed form."""

from typing import Any

from mpmath import mp


def tilted_moment(power: int, growth: Any, mean: Any, start: Any = 0, end: Any = 400) -> Any:
    """∫ α^power·(e^(growth·α) − 1)·f(α) dα, by mpmath's quadrature."""

    def integrand(effect: Any) -> Any:
        return effect**power * mp.expm1(growth * effect) * mp.exp(-effect / mean) / mean

    return mp.quad(integrand, mp.linspace(start, end, 9))
