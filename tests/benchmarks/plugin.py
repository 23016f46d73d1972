"""`pytest --benchmark`: run only the benchmarks, save the run, and show the change from the last one."""

import json
import timeit
from pathlib import Path

import pytest

_LAST_RUN = pytest.StashKey[dict]()
_RESULTS = pytest.StashKey[list]()


def pytest_addoption(parser):
    group = parser.getgroup("benchmark")
    group.addoption(
        "--benchmark", action="store_true", help="Run the benchmarks, save them and compare with the last run."
    )
    group.addoption(
        "--fail-on-regression",
        type=float,
        metavar="PERCENT",
        help="With --benchmark: fail if a best time is this much longer than in the last saved run.",
    )


def _last_run(config):
    saved = Path(config.getoption("benchmark_storage").removeprefix("file://")).glob("*/*.json")
    newest = max(saved, key=lambda path: path.stat().st_mtime, default=None)
    return {row["name"]: row["stats"]["min"] for row in json.loads(newest.read_text())["benchmarks"]} if newest else {}


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    if not config.getoption("benchmark"):
        if config.getoption("fail_on_regression") is not None:
            raise pytest.UsageError("--fail-on-regression needs --benchmark.")
        return
    if config.getoption("numprocesses", None):
        raise pytest.UsageError("--benchmark needs the machine to itself; leave out -n.")
    config.stash[_LAST_RUN], config.stash[_RESULTS] = _last_run(config), []
    config.option.benchmark_save = config.option.benchmark_save or "run"
    config.option.benchmark_quiet = True


def pytest_collection_modifyitems(config, items):
    wanted = config.getoption("benchmark")
    others = [item for item in items if ("benchmark" in getattr(item, "fixturenames", ())) != wanted]
    config.hook.pytest_deselected(items=others)
    items[:] = [item for item in items if ("benchmark" in getattr(item, "fixturenames", ())) == wanted]


@pytest.fixture
def timed(benchmark, request):
    """timed(function, points=, target=, baseline=) times a function once it is compiled.

    Times are per point. `target` is in seconds. `baseline` is a name, a function and its number of points,
    timed in the same run.
    """

    def run(function, *, points=1, target=None, baseline=None, rounds=7, warm_up=True, **extra):
        benchmark.pedantic(function, rounds=rounds, warmup_rounds=1 if warm_up else 0)
        benchmark.extra_info.update(points=points, target=target, **extra)
        if baseline:
            name, slow, slow_points = baseline
            times = []
            while len(times) < 5 and sum(times) < 0.5:
                times.append(timeit.timeit(slow, number=1))
            benchmark.extra_info.update(
                baseline=name, speedup=min(times) / slow_points / (benchmark.stats["min"] / points)
            )
        request.config.stash[_RESULTS].append((request.node.name, benchmark.stats["min"], benchmark.extra_info))

    return run


def _changes(config):
    last = config.stash[_LAST_RUN]
    return {name: best / last[name] - 1 for name, best, _ in config.stash[_RESULTS] if name in last}


def _regressions(config):
    limit = config.getoption("fail_on_regression")
    return [] if limit is None else [name for name, change in _changes(config).items() if 100 * change > limit]


def pytest_sessionfinish(session):
    if _regressions(session.config):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def _duration(seconds):
    unit, scale = next(
        (unit, scale)
        for unit, scale in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
        if seconds >= scale or unit == "ns"
    )
    return f"{seconds / scale:.3g} {unit}"


def _ratio(ratio):
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("benchmark"):
        return
    write, changes = terminalreporter.write_line, _changes(config)
    terminalreporter.section("best times")
    write(f"{'':52}{'time':>9}{'of target':>11}{'change':>8}  speed-up")
    for name, best, info in config.stash[_RESULTS]:
        each = best / info["points"]
        share = f"{each / info['target']:.0%}" if info["target"] else ""
        change = f"{changes[name]:+.0%}" if name in changes else "new"
        notes = [f"{_ratio(info['speedup'])}× {info['baseline']}"] if "speedup" in info else []
        notes += [info["note"]] if "note" in info else []
        write(f"{name.removeprefix('test_'):52}{_duration(each):>9}{share:>11}{change:>8}  {'; '.join(notes)}")
    for name in _regressions(config):
        write(f"REGRESSION: {name} is {changes[name]:.0%} slower than in the last saved run", red=True)
