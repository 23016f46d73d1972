"""Sections 4 to 4.2: the moments of a frequency, a single locus, and fixation."""

import functools
import math
from typing import Any

from mpmath import mp
from sympy import exp, log

from derivations.claims import Claim, Equality, Identity, Inequality, Number, Reading, Twin
from derivations.tools import (
    LOG_FITNESSES,
    over_frequencies,
)
from reference.model import FractionalLinear
from reference.series import absorption, frequency
from reference.series.symbols import (
    N,
    a,
    gamma,
    p,
    s,
    scaled_exp1,
    sigma,
    tau,
    y,
)

DETERMINISTIC = sigma**tau * p / (1 + (sigma**tau - 1) * p)
SIZES = (10, 100, 1000, 10**4)


def _fixation_and_survival(twin: Twin, size: float, advantage: float, ratio: float) -> tuple[Any, Any]:
    """(4.10) and (A.8) for v = ratio·σ and σ = 1 + s."""
    law = FractionalLinear(rho=2 / ratio)
    return twin.fixation_probability(advantage, size, effective_size=size / ratio), twin.survival_probability(
        math.log1p(advantage), law
    )


def _almost_identical(twin: Twin, size: float, advantage: float, ratio: float) -> list[Any]:
    fixing, surviving = _fixation_and_survival(twin, size, advantage, ratio)
    return [0.95, fixing / surviving, 1.05]


def _remark_4_2() -> list[Claim]:
    claims: list[Claim] = []
    for ratio, *printed in ((0.5, "0.3297", "0.3333"), (1, "0.1813", "0.1818"), (5, "0.0392", "0.0392")):
        for index, name in enumerate(("Pfix", "Psur")):
            value = functools.partial(
                lambda twin, ratio, index: _fixation_and_survival(twin, 1000, 0.1, ratio)[index],
                ratio=ratio,
                index=index,
            )
            claims.append(
                Number(
                    f"Remark 4.2/{name}-{ratio}",
                    f"{name} at N = 1000, σ = 1.1, v = {ratio}σ",
                    str(printed[index]),
                    value,
                )
            )
    return claims


def _large_a(twin: Twin, a: float, terms: int) -> list[Any]:
    scaled = sum((-1) ** k * math.factorial(k) / mp.mpf(a) ** (k + 1) for k in range(terms))
    return [0.95, (a * (1 + a) * scaled - a) / twin.allelic_variance(a), 1.05]


CLAIMS: list[Claim] = [
    Identity(
        "4.1a",
        "The mean frequency γ1",
        1 - a * scaled_exp1(a),
        lambda: frequency.moment("mean"),
        second=lambda a: over_frequencies(lambda x: x, a),
    ),
    Identity(
        "4.1b",
        "The second moment γ2",
        1 + a - a * (2 + a) * scaled_exp1(a),
        lambda: frequency.moment("second-moment"),
        second=lambda a: over_frequencies(lambda x: x**2, a),
    ),
    Identity(
        "4.1c",
        "The allelic variance γ",
        a * (1 + a) * scaled_exp1(a) - a,
        lambda: frequency.moment("variance"),
        second=lambda a: over_frequencies(lambda x: x * (1 - x), a),
    ),
    Number("4.1/peak", "Where γ is greatest", "0.719", lambda twin: twin.peak_variance_parameter()),
    Number("4.1/peak-height", "The greatest γ", "0.196", lambda twin: twin.allelic_variance(0.719)),
    Inequality(
        "4.1/start",
        "γ1 and γ start at about 1/N",
        "1/N − 4/N² ≤ γ(N) ≤ γ1(N) ≤ 1/N",
        lambda twin, size: [1 / size - 4 / size**2, twin.allelic_variance(size), twin.frequency_mean(size), 1 / size],
        {"size": SIZES},
    ),
    Number(
        "4.1/t_M-constant",
        "The constant in t_M ≈ ln(2.8·Ns/v)/s",
        "2.8",
        lambda twin: 2 / twin.peak_variance_parameter(),
    ),
    Number(
        "4.1/t_M-weak",
        "t_M at N = 10^4 and s = 0.001; the printed number is s·t_M",
        "3.33",
        lambda twin: twin.peak_variance_time(0.001, 1e4, method="simple"),
    ),
    Number(
        "4.1/t_M-strong",
        "t_M at N = 10^4 and s = 0.1; the printed number is s·t_M",
        "7.84",
        lambda twin: twin.peak_variance_time(0.1, 1e4, method="simple"),
    ),
    Identity(
        "4.2",
        "e^a·E1(a) as one integral",
        scaled_exp1(a),
        lambda: frequency.moment("scaled-exp1"),
        second=lambda a: mp.quad(lambda x: mp.exp(a * (1 - x)) / x, [1, 10, 100, 400]),
    ),
    Inequality(
        "Remark 4.1",
        "Two terms of (D.7) serve to evaluate γ, taken as within 5%",
        "e^a·E1(a) ≈ (1 − 1/a)/a for a > 50",
        lambda twin, a: _large_a(twin, a, 2),
        {"a": (50, 100, 1e4)},
        corrected=Reading("γ needs four terms; two make it −1/a", lambda twin, a: _large_a(twin, a, 4)),
    ),
    Equality(
        "4.3",
        "One locus's part in the mean",
        "α·γ1(a)",
        lambda twin: [
            twin.locus_mean(9, 1.7, 0.1, 20),
            1.7 * over_frequencies(lambda x: x, twin.frequency_parameter(9, 0.17, 20)),
        ],
    ),
    Equality(
        "4.4",
        "One locus's part in the variance",
        "α²·γ(a)",
        lambda twin: [
            twin.locus_variance(9, 1.7, 0.1, 20),
            1.7**2 * over_frequencies(lambda x: x * (1 - x), twin.frequency_parameter(9, 0.17, 20)),
        ],
    ),
    Identity(
        "4.5",
        "The solution of the selection equation",
        DETERMINISTIC.subs(tau, tau + 1),
        lambda: sigma * DETERMINISTIC / (1 + (sigma - 1) * DETERMINISTIC),
    ),
    Identity(
        "4.6",
        "The fixation time to leading order",
        2 * log(2 * N * s) / s,
        lambda: absorption.fixation_time(0).subs(gamma, 0),
    ),
    Number(
        "4.6/strong",
        "s·tfix by (B.2) at N = 10^4 and s = 0.1",
        "16.4",
        lambda twin: 0.1 * twin.fixation_time(0.1, 1e4, "strong"),
    ),
    Number(
        "4.6/weak",
        "s·tfix by (B.2) at N = 10^4 and s = 0.001",
        "7.0",
        lambda twin: 0.001 * twin.fixation_time(0.001, 1e4, "strong"),
    ),
    Inequality(
        "4.9/bounds",
        "The diffusion's fixation probability exceeds the survival probability",
        "Pfix > 1 − e^(2s̃) > Psur",
        lambda twin, size, x: [
            twin.survival_probability(x),
            -math.expm1(2 * math.expm1(x)),
            twin.fixation_probability(math.expm1(x), size),
        ],
        {"size": SIZES, "x": LOG_FITNESSES[:4]},
        corrected=Reading(
            "Pfix > 1 − e^(−2s̃) > Psur",
            lambda twin, size, x: [
                twin.survival_probability(x),
                -math.expm1(-2 * math.expm1(x)),
                twin.fixation_probability(math.expm1(x), size),
            ],
            {"x": LOG_FITNESSES},
        ),
    ),
    Identity(
        "4.10",
        "The fixation probability with Ne = y",
        (1 - exp(-2 * s * y / N)) / (1 - exp(-2 * y * s)),
        lambda: absorption.fixation_probability(p).subs(N, y).subs(p, 1 / N),
    ),
    Inequality(
        "Remark 4.2/range",
        "Pfix and Psur are almost identical, taken as within 5%",
        "if Ns > 1 and v ≥ σ/2",
        lambda twin, scaled, ratio: _almost_identical(twin, 1000, scaled / 1000, ratio),
        {"scaled": (2, 10, 50), "ratio": (0.5, 1, 5)},
        corrected=Reading(
            "if Ne·s ≥ 2",
            lambda twin, scaled, ratio: _almost_identical(twin, 1000, scaled * ratio / 1000, ratio),
            {"scaled": (2, 10, 20)},
        ),
    ),
    *_remark_4_2(),
    Number(
        "Remark 4.2/poisson",
        "Psur for Poisson offspring at σ = 1.1",
        "0.1761",
        lambda twin: twin.survival_probability(math.log(1.1)),
    ),
    Number(
        "Remark 4.2/chain",
        "The Wright-Fisher fixation probability at N = 1000",
        "0.1761",
        lambda twin: twin.fixation_probability(0.1, 1000, "exact"),
        fast_only=True,
    ),
    Inequality(
        "Remark 4.2/smaller",
        "The numbers are essentially the same at N = 100, taken as within 5%",
        "Pfix(N = 100) ≈ Psur",
        lambda twin, ratio: _almost_identical(twin, 100, 0.1, ratio),
        {"ratio": (0.5, 1, 5)},
    ),
]
