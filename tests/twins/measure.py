"""Measures each formula's accuracy and writes docs/formulas.md: `python -m tests.twins.measure`."""

import itertools
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fastpath
import reference
from reference.oracle import Built, Choice, LogUniform, Uniform, check
from tests.twins.cases import CASES

PAGE = Path(__file__).parents[2] / "docs" / "formulas.md"
MARKER = "<!-- The rest is written by `python -m tests.twins.measure`. -->\n"
POINTS_PER_EXAMPLE = 3


def measure(index):
    case = CASES[index]
    twins = case.function_in(fastpath), case.function_in(reference)
    points = POINTS_PER_EXAMPLE * case.examples
    report = check(*twins, case.ranges, tolerance=case.tolerance, points=points, floor=case.floor, digits=case.digits)
    if not report.passed:
        print(case.id, report, file=sys.stderr)
    return report.worst_error, report.points


def equations(name):
    """The equation numbers in a function's docstring, with ranges such as (4.25) to (4.27) spelled out."""
    text = getattr(fastpath, name).__doc__.split(">>>")[0]
    found = re.findall(r"\(([2-6A-E]\.\d+[a-c]?)\)", text)
    for section, first, last in re.findall(r"\(([2-6A-E])\.(\d+)\) to\s+\([2-6A-E]\.(\d+)\)", text):
        found += [f"{section}.{number}" for number in range(int(first), int(last))]
    return sorted(set(found), key=equation_order)


def equation_order(equation):
    section, number, letter = re.fullmatch(r"(.)\.(\d+)(.?)", equation).groups()
    return section, int(number), letter


def _limits(span):
    if isinstance(span, Uniform | LogUniform):
        return [span.low, span.high]
    if isinstance(span, Choice):
        return [limit for option in span.options for limit in _limits(option)]
    if isinstance(span, Built) and "size" in span.keywords:  # the negative advantages
        return [corner for corner in span.corners() if isinstance(corner, float)]
    return [span] if type(span) in (int, float) else []


def _domain(cases):
    limits = {}
    for case in cases:
        for name, span in case.domain.items():
            limits.setdefault(name, []).extend(_limits(span))
    return ", ".join(f"{name} {min(found):.3g} to {max(found):.3g}" for name, found in limits.items() if found)


def tables(measured):
    by_equation = sorted(
        ((number, name) for name in fastpath.__all__ for number in equations(name)),
        key=lambda pair: equation_order(pair[0]),
    )
    lines = ["## By equation", "", "| Equation | Used in |", "|---|---|"]
    for number, pairs in itertools.groupby(by_equation, key=lambda pair: pair[0]):
        lines.append(f"| ({number}) | {', '.join(f'`{name}`' for _, name in pairs)} |")
    lines += [
        "",
        "## By function",
        "",
        "| Function | Tested over | Points | Worst error | Tolerance |",
        "|---|---|--:|--:|--:|",
    ]
    rows = {}
    for case, outcome in zip(CASES, measured, strict=True):
        rows.setdefault((case.name, case.domain.get("method")), []).append((case, *outcome))
    for (name, method), group in sorted(rows.items(), key=lambda row: row[0][0]):
        cases, errors, points = zip(*group, strict=True)
        label = f"`{name}`" + (f", {method}" if method else "")
        tolerance = f"{max(case.tolerance for case in cases):.0e}" + "†" * any(case.floor for case in cases)
        lines.append(f"| {label} | {_domain(cases)} | {sum(points)} | {max(errors):.0e} | {tolerance} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(measure, range(len(CASES))))
    introduction = PAGE.read_text().split(MARKER)[0]
    PAGE.write_text(f"{introduction}{MARKER}\n{tables(results)}")
