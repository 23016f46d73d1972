"""Section 5 and Appendix E: segregating sites, and sweeps against shifts."""

import functools
import math
from collections.abc import Callable
from typing import Any

import sympy as sp
from mpmath import mp
from sympy import exp, log

import fastpath
from derivations.claims import Claim, Equality, Identity, Inequality, Number, Reading, Twin
from derivations.tools import (
    R,
    model,
)
from reference.series import segregating
from reference.series.symbols import (
    N,
    gamma,
    mean,
    s,
    tau,
    theta,
)

X = s * mean
LOGS = log(N) + log(2 * N * X)
ROWS = {"1": (0.001, "equal"), "2": (0.1, "equal"), "3": (0.1, "exponential")}  # of Figure 5.2


def _peak_constant(kind: str) -> sp.Expr:
    (lambert,) = segregating.peak_selection(kind).atoms(sp.LambertW)
    return sp.expand_log(log(lambert.args[0] / (2 * N**2)), force=True)


def _peak_constant_by_search(kind: str) -> Any:
    """b, from the maximum of (5.2) as `reference` evaluates it at N = 10^4."""
    best = mp.findroot(lambda s: mp.diff(lambda s: _series(s, kind), s), 0.05)
    return mp.log(mp.exp(1 / best) / best / 2e8)


def _series(s: Any, kind: str) -> Any:
    rest = 1 + mp.euler - (mp.euler + 0.5) * s if kind == "equal" else 1 - 1.5 * s
    return (1 - s) * mp.log(2e8 * s) + rest


def _peak_height(twin: Twin, size: float, kind: str) -> list[Any]:
    best = twin.peak_segregating_selection(model(size, effects=kind))
    height = twin.stationary_segregating(model(size, best, kind), "series") / 2
    return [0.95, height / (2 * math.log(size) - math.log(math.log(size))), 1.05]


def _half_generation(twin: Twin, time: int, ends: float) -> list[Any]:
    """The integral in (E.4), and its sum less `ends` times the first and last terms."""
    alive = [twin.survival_by_generation(j, 0.1) for j in range(time + 1)]
    integral = sum(alive[round(k / 2 + 0.25)] / 2 for k in range(2 * time))
    return [integral, sum(alive) - ends * (alive[0] + alive[-1]), integral]


@functools.cache
def _stopped(row: str, rate: float) -> dict[str, Any]:
    """A panel of Figure 5.2, simulated; with fewer replicates where selection is weak."""
    replicates = 20_000 if row != "1" else 4096 if rate < 1 else 256
    return fastpath.simulate_until_mean(model(1e4, *ROWS[row], theta=rate), 1, replicates=replicates, seed=1, oldest=0)


def _rounds_to(row: str, printed: float) -> list[float]:
    """The simulated number of sites, widened by four standard errors, meets the interval that rounds to `printed`."""
    sites = _stopped(row, 0.05)["segregating"]
    return [abs(sites.mean() - printed), 0.05 + 4 * sites.std() / math.sqrt(len(sites))]


def _share_of_stationary(twin: Twin, rate: float, row: str) -> Any:
    """S̄(T̄)/S̄*, with T̄ to two digits, which its sampling error allows."""
    case, time = model(1e4, *ROWS[row], theta=rate), float(f"{_stopped(row, rate)['generation'].mean():.2g}")
    return twin.explicit_segregating(case, time) / twin.stationary_segregating(case)


def _cut_short(value: Callable[[Twin], Any], printed: str) -> tuple[str, Callable[[Twin], Any]]:
    unit = 10 ** len(printed.split(".")[1])
    return "the last digit is cut off, not rounded", lambda twin: math.floor(value(twin) * unit) / unit


def _captions() -> list[Claim]:
    claims: list[Claim] = []
    for size, printed in ((1e4, "19.6"), (1e3, "15.0"), (100, "10.4")):
        value = functools.partial(lambda twin, size: twin.neutral_segregating(model(size, 0)), size=size)
        claims.append(Number(f"Figure 5.1/neutral-{size:.0f}", f"The neutral E[S]/Θ at N = {size:.0f}", printed, value))
    for (row, case), scaled, plain in zip(
        ROWS.items(), ("13.7", "16.5", "16.0"), ("1.37", "1.65", "1.60"), strict=True
    ):
        for id, what, printed, rate in (
            (f"Figure 5.2/stationary-{row}", "S̄*/(2Θ)", scaled, 0.5),
            (f"Section 5.2/stationary-{row}", "S̄* at 2Θ = 0.1", plain, 0.05),
        ):
            value = functools.partial(
                lambda twin, case: twin.stationary_segregating(case, "series"), case=model(1e4, *case, theta=rate)
            )
            claims.append(
                Number(id, f"{what} by (5.2), in row {row}", printed, value, convention=_cut_short(value, printed))
            )
    for s_value, printed in ((0.1, "156"), (0.01, "1060"), (0.001, "5991"), (0.0001, "13863")):
        by_default = functools.partial(lambda twin, s: twin.fixation_time(math.expm1(s), 1e4), s=s_value)
        simple = functools.partial(lambda twin, s: twin.fixation_time(s, 1e4, "simple"), s=s_value)
        claims.append(
            Number(
                f"Figure S.3/tfix-{s_value}",
                f"tfix at s = {s_value}, by (B.4) at s̃",
                printed,
                by_default,
                convention=("by (4.6) at s", simple),
            )
        )
    return claims


CLAIMS: list[Claim] = [
    Identity(
        "5.2/equal",
        "The stationary number for equal effects",
        2 * theta * ((1 - X) * LOGS + 1 + gamma - (gamma + R(1, 2)) * X),
        lambda: segregating.stationary(1, "equal"),
    ),
    Identity(
        "5.2/exponential",
        "The stationary number for exponential effects",
        2 * theta * ((1 - X) * LOGS + 1 - R(3, 2) * X),
        lambda: segregating.stationary(1, "exponential"),
    ),
    Inequality(
        "5.2/order",
        "Equal effects keep slightly more sites segregating",
        "S̄*(exponential) ≤ S̄*(equal)",
        lambda twin, size, s: [twin.stationary_segregating(model(size, s, kind)) for kind in ("exponential", "equal")],
        {"size": (1e3, 1e4), "s": (0.002, 0.01, 0.1)},
    ),
    Identity(
        "5.3/equal",
        "The early number for equal effects",
        theta * tau * (1 - exp(-2 * X)) + 2 * theta * (-(1 - X) * (log(2 * X) + gamma) + 1 + X / 2),
        lambda: segregating.early(1, "equal"),
    ),
    Identity(
        "5.3/exponential",
        "The early number for exponential effects",
        theta * tau * 2 * X / (1 + 2 * X) + 2 * theta * (-(1 - X) * log(2 * X) + 1 + R(3, 2) * X),
        lambda: segregating.early(1, "exponential"),
    ),
    Inequality(
        "5.3/earliest",
        "Θ(τ + 1) overestimates the first generations",
        "E[S] ≤ Θ(τ + 1)",
        lambda twin, time, s: [twin.exact_trajectory(model(1e4, s), time).segregating, time + 1],
        {"time": (0, 1, 5), "s": (0.001, 0.1)},
    ),
    Identity(
        "5.4/equal",
        "The constant b in s_max, for equal effects",
        R(3, 2) + 2 * gamma,
        lambda: _peak_constant("equal"),
        corrected=R(3, 2) + gamma,
        second=lambda: _peak_constant_by_search("equal"),
    ),
    Identity(
        "5.4/exponential",
        "The constant b in s_max, for exponential effects",
        R(5, 2),
        lambda: _peak_constant("exponential"),
        second=lambda: _peak_constant_by_search("exponential"),
    ),
    Number("5.4/b", "3/2 + 2γ as a number", "2.65", lambda _: 1.5 + 2 * mp.euler),
    Inequality(
        "5.4/height",
        "The greatest S̄* is very close to this, taken as within 5%",
        "2Θ(2·ln N − ln ln N)",
        _peak_height,
        {"size": (1e3, 1e4, 1e8), "kind": ("equal", "exponential")},
        convention=Reading("within 5% from N = 10^4 on", grid={"size": (1e4, 1e6, 1e8)}),
    ),
    Equality(
        "5.5",
        "(E.4) for equal effects",
        "Θ·Σ (1 − Pext(j)) up to [min(tfix, τ)]",
        lambda twin, time: [
            twin.branching_segregating(model(100, 0.5), time),
            sum(
                twin.survival_by_generation(j, 0.5)
                for j in range(1 + round(min(time, twin.fixation_time(math.expm1(0.5), 100))))
            ),
        ],
        {"time": (3, 99)},
    ),
    Number(
        "5.6/constant",
        "2·ln 4",
        "2.77",
        lambda twin: 0.002 * twin.mean_fixation_time(model(1000, 0.002, "exponential"), "simple"),
    ),
    Equality(
        "5.6",
        "(E.4) is (5.6) long before fixation",
        "S̃ does not depend on N",
        lambda twin: [
            twin.branching_segregating(model(1e4, 0.01, "exponential"), 20),
            twin.early_segregating(model(10, 0.01, "exponential"), 20),
        ],
        twin=fastpath,
    ),
    *_captions(),
    Inequality(
        "Section 5.2/observed",
        "The simulated segregating sites at the stopping time for 2Θ = 0.1, within sampling error",
        "2.2, 2.1 and 1.9",
        lambda _, case: _rounds_to(*case),
        {"case": (("1", 2.2), ("2", 2.1), ("3", 1.9))},
    ),
    Inequality(
        "Section 5.2/patterns",
        "The same for sweeps and for shifts",
        "below 2.5 at 2Θ = 0.1, and above 35 at 2Θ = 10",
        lambda _, row: [
            _stopped(row, 0.05)["segregating"].mean() / 2.5,
            1,
            _stopped(row, 5)["segregating"].mean() / 35,
        ],
        {"row": tuple(ROWS)},
    ),
    Inequality(
        "Figure 5.2/reached",
        "In the first column S̄ has reached its stationary value in rows 1 and 2",
        "S̄(T̄) = S̄*",
        lambda twin, row: [1, _share_of_stationary(twin, 0.05, row)],
        {"row": ("1", "2")},
    ),
    Number(
        "Figure 5.2/share",
        "The share of it that is reached in row 3, by (5.1) at the simulated T̄",
        "0.6",
        lambda twin: _share_of_stationary(twin, 0.05, "3"),
    ),
    Number(
        "Figure 5.2/tfix-1",
        "tfix in row 1, by (B.4) at s̃",
        "7039",
        lambda twin: twin.fixation_time(math.expm1(0.001), 1e4),
        convention=("by the diffusion's own integral at s", lambda twin: twin.fixation_time(0.001, 1e4, "diffusion")),
    ),
    Number(
        "Figure 5.2/tfix-2",
        "tfix in row 2, by (B.4) at s̃",
        "156",
        lambda twin: twin.fixation_time(math.expm1(0.1), 1e4),
    ),
    Number(
        "Figure 5.2/tfix-3",
        "t̄fix in row 3, by (4.8)",
        "153",
        lambda twin: twin.mean_fixation_time(model(effects="exponential")),
    ),
    Number(
        "Section 5.2/wait-weak",
        "The wait 1/(2sΘ) between sweeps at s = 0.001 and 2Θ = 0.1",
        "10000",
        lambda _: 1 / (2 * 0.001 * 0.05),
    ),
    Number("Section 5.2/wait-strong", "The same at s = 0.1", "100", lambda _: 1 / (2 * 0.1 * 0.05)),
    Number(
        "Section 5.2/tfix-weak",
        "The rough fixation time at s = 0.001",
        "7e3",
        lambda twin: twin.fixation_time(0.001, 1e4),
    ),
    Number(
        "Section 5.2/tfix-strong",
        "The fixation time at s = 0.1 by (4.9); the printed number is (B.2) at s̃",
        "156",
        lambda twin: twin.mean_fixation_time(model(effects="exponential"), "simple"),
    ),
    Number("Figure S.2/wait", "The scaled wait 1/(2Θ) at 2Θ = 0.01", "100", lambda _: 1 / 0.01),
    Inequality(
        "E.4",
        "The integral over ages becomes a sum",
        "∫ (1 − Pext([t])) dt ≈ Σ (1 − Pext(j))",
        lambda twin, time: _half_generation(twin, time, 0),
        {"time": (1, 10, 100)},
        convention=Reading(
            "the sum counts half a generation more at either end", lambda twin, time: _half_generation(twin, time, 0.5)
        ),
    ),
]
