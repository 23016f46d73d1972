"""A study gives what the single calls give, wherever it runs and however it is interrupted."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr

import polyadapt
from polyadapt import AccuracyWarning, Equal, InputError, Model, estimate_study, load, study
from polyadapt.studies import cost, folder, local
from tests.polyadapt.commands import COMMAND, run

SMALL = {"generations": [0, 20], "model": {"population_size": 50, "selection": 0.1, "theta": 1, "effects": "equal"}}
# Many pieces, so that an interruption finds some done and more to do.
LONG = """
methods = ["exact", "simulation"]
generations = 100
every = 50
replicates = 5000
seed = 7
[model]
population_size = 1000
selection = { from = 0.01, to = 0.1, count = 20 }
theta = [0.5, 1]
effects = "equal"
"""


def small(top=None, **model):
    return SMALL | (top or {}) | {"model": SMALL["model"] | model}


def results(path):
    return [(path / name).read_bytes() for name in folder.RESULTS]


def stored(path):
    return sorted(path.glob("*/*/*.npz"))


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextlib.contextmanager
def started(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """The file of the long study, and the results of an uninterrupted run."""
    path = tmp_path_factory.mktemp("long")
    (path / "long.toml").write_text(LONG)
    study(path / "long.toml", path, workers=1)
    return path / "long.toml", results(path)


@contextlib.contextmanager
def under_way(long, path, *flags):
    with started(*COMMAND, "study", long[0], "-o", path, *flags, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: len(stored(path)) >= 4 or process.poll() is not None)
        yield process


def assert_resumes(long, path):
    kept = {piece: piece.stat().st_mtime_ns for piece in stored(path)}
    assert 0 < estimate_study(long[0], path).pieces_left == 80 - len(kept) < 80
    study(long[0], path)
    assert results(path) == long[1]
    assert {piece: piece.stat().st_mtime_ns for piece in kept} == kept
    assert not list(path.rglob("*.part"))


def test_each_case_is_bit_for_bit_the_single_call(tmp_path, monkeypatch):
    monkeypatch.setattr(cost, "PIECE_SECONDS", 2e-3)
    methods = ["exact", "branching", "explicit", "simulation"]
    source = small({"methods": methods, "replicates": 5001}, theta=[0.5, 3], effects=["equal", "exponential"])
    assert estimate_study(source).pieces > 30
    shares = []
    result = study(source, tmp_path, progress=shares.append)
    assert result["mean"].dims == ("theta", "effects", "method_name", "generation")
    assert (shares == sorted(shares), shares[-1]) == (True, pytest.approx(1))
    for theta, (name, effects) in [(0.5, ("equal", Equal())), (3, ("exponential", polyadapt.Exponential()))]:
        model, point = (
            Model(population_size=50, selection=0.1, theta=theta, effects=effects),
            result.sel(theta=theta, effects=name),
        )
        singles = {method: polyadapt.predict(model, [0, 20], method) for method in methods[:3]}
        singles["simulation"] = polyadapt.simulate(model, [0, 20], replicates=5001, seed=point["case_seed"].item())
        for method, single in singles.items():
            for quantity in single:
                np.testing.assert_array_equal(point[quantity].sel(method_name=method), single[quantity])
    assert len(np.unique(result["case_seed"])) == 4
    table = pd.read_csv(tmp_path / "study.csv")
    assert (len(table), list(table)[:5]) == (32, ["theta", "effects", "method_name", "generation", "mean"])
    for again in (load(tmp_path), load(tmp_path / "study.csv"), study(source, tmp_path)):
        xr.testing.assert_identical(again, result)
    monkeypatch.undo()  # so the pieces are others
    xr.testing.assert_identical(polyadapt.repeat(load(tmp_path / "study.csv")), result)


def test_until_a_mean(tmp_path, monkeypatch):
    monkeypatch.setattr(cost, "PIECE_SECONDS", 2e-3)
    methods = {"methods": ["exact", "explicit", "simulation"], "replicates": 999, "seed": 1}
    source = {"until_mean": 1, **methods, "model": SMALL["model"] | {"theta": [0.05, 20]}}
    result = study(source, tmp_path)
    assert result["reading"].values.tolist() == [["sweep-like"] * 3, ["shift-like"] * 3]
    model, point = Model(population_size=50, selection=0.1, theta=20, effects=Equal()), result.sel(theta=20)
    for method in ("exact", "explicit"):
        assert point["time"].sel(method_name=method) == polyadapt.pattern(model, 1, method)["time"].item()
    ends = polyadapt.simulate_until_mean(model, 1, replicates=999, seed=point["case_seed"].item())
    for ours, theirs in (("time", "generation"), ("segregating", "segregating")):
        assert point[ours][-1] == pytest.approx(ends[theirs].mean().item(), rel=1e-13)
        assert point[f"{ours}_se"][-1] == pytest.approx(ends[theirs].std(ddof=1).item() / 999**0.5, rel=1e-13)
    image = polyadapt.plot(result).axes[2].images[0].get_array()
    np.testing.assert_array_equal(image, [result["segregating"].sel(method_name="simulation")])


def test_a_higher_cap_resumes_and_a_lower_one_is_refused(tmp_path):
    source = {"until_mean": 1, "methods": "simulation", "replicates": 999, "seed": 1}
    source["model"] = SMALL["model"] | {"theta": [0.05, 20]}
    with pytest.warns(AccuracyWarning, match="(?s)1 of 2 cases failed.*Raise max_generations"):
        study(source | {"max_generations": 40}, tmp_path / "capped")
    assert estimate_study(source, tmp_path / "capped").pieces_left == 1
    with pytest.raises(ZeroDivisionError):  # stopped after its last piece, before gathering
        study(source, tmp_path / "capped", progress=lambda share: share / 0)
    assert load(tmp_path / "capped")["status"].values.tolist() == [["ok"], ["ok"]]
    for name in ("capped", "fresh"):
        study(source, tmp_path / name)
    assert results(tmp_path / "capped") == results(tmp_path / "fresh")
    with pytest.raises(InputError, match="differs in max_generations"):
        study(source | {"max_generations": 41}, tmp_path / "capped")


def test_stored_pieces_count_whatever_a_later_release_estimates(tmp_path, monkeypatch):
    source = small({"methods": "simulation", "replicates": 5001, "seed": 1})
    with monkeypatch.context() as patch:
        patch.setattr(cost, "PIECE_SECONDS", 2e-3)
        result = study(source, tmp_path)
    assert estimate_study(source).pieces == 1 < len(stored(tmp_path))
    (tmp_path / "study.nc").unlink()
    xr.testing.assert_identical(load(tmp_path), result)
    stored(tmp_path)[0].unlink()
    assert estimate_study(source, tmp_path).pieces_left == 1
    xr.testing.assert_identical(study(source, tmp_path), result)


def test_the_model_of_a_selection_is_the_one_that_was_run(tmp_path):
    (tmp_path / "own.csv").write_text("1\n3\n")
    varied = {"effects": ["equal", "table"], "mean_effect": [0.5, 2], "ploidy": [1, 2]}
    result = study(small({"methods": "explicit"}, effects_file=tmp_path / "own.csv", **varied), tmp_path / "out")
    scalars = {"population_size": 50, "selection": 0.1, "theta": 1, "ploidy": 2}
    for name, effects in (("equal", Equal(mean=2)), ("table", polyadapt.Table([1, 3]))):
        assert polyadapt.model_of(result.sel(effects=name, mean_effect=2, ploidy=2)) == Model(
            **scalars, effects=effects
        )
    for part in (result, result.sel(effects="equal", mean_effect=2), result.isel(dict.fromkeys(varied, 0), drop=True)):
        with pytest.raises(InputError, match="one of a study's models; got 2 values"):
            polyadapt.model_of(part)


def test_a_failing_case_is_reported_and_spares_the_others(tmp_path):
    (tmp_path / "s.toml").write_text(
        'methods = ["exact", "explicit"]\ngenerations = [9]\n'
        "[model]\npopulation_size = 50\ntheta = 1\nselection = [0, 0.01, 0.1]"
    )
    outcome = run(f"study {tmp_path}/s.toml -o {tmp_path}/out --plot {tmp_path}/out/curves.png")
    assert outcome.exit_code == 1
    assert "selection = 0.0, explicit: the paper's theory needs selection above 0" in outcome.stderr
    assert "1 of 6 cases are outside the range" in outcome.stderr
    with pytest.warns(AccuracyWarning, match="1 of 6 cases failed"):
        result = load(tmp_path / "out")
    assert result["status"].values.tolist() == [["ok", "failed"], ["ok", "outside range"], ["ok", "ok"]]
    assert (result["mean"].isnull() == (result["status"] == "failed")).all()
    assert (tmp_path / "out" / "curves.png").exists()


def test_a_folder_of_other_work_is_refused_and_left_alone(tmp_path):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    (tmp_path / "own.csv").write_text("1\n2\n")
    source = small(
        {"methods": "simulation", "replicates": 9, "seed": 1}, effects="table", effects_file=tmp_path / "own.csv"
    )
    study(source, tmp_path / "out")
    (tmp_path / "study.csv").write_text("precious")
    (tmp_path / "own.csv").write_text("1\n3\n")
    before = contents()
    for other, path, message in (
        (source, "out", "differs in the rows of effects_file"),
        (source | {"seed": 2, "replicates": 10}, "out", "differs in replicates, seed"),
        (small(theta=2), "out", "another study, which differs in .*theta"),
        (source, "", "holds study.csv, but no record"),
    ):
        with pytest.raises(InputError, match=message):
            study(other, tmp_path / path)
    assert contents() == before


def test_names_stay_plain_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["=HYPERLINK(1)", "$\\oops$ [red]\x1b[2J"]
    for size, name in enumerate(names, start=1):
        (tmp_path / name).write_text(f"{size}")
    with pytest.warns(AccuracyWarning) as caught:
        result = study(
            small(
                {"name": names[1], "methods": ["exact", "explicit"]}, selection=0, effects="table", effects_file=names
            ),
            "out",
        )
    assert "\x1b" not in str(caught[0].message)
    assert set(pd.read_csv("out/study.csv")["effects_file"]) == {"'=HYPERLINK(1)", "$\\oops$ [red]\\x1b[2J"}
    with pytest.warns(AccuracyWarning, match="failed"):
        xr.testing.assert_identical(load("out/study.csv"), result)
    polyadapt.plot(result, "plot.svg")  # as mathematics, \oops would be an error
    outcome = run(f"predict -N 9 -s 0 --theta 1 --generations 1 --effects-file '{names[1]}'")
    assert "[red]\\x1b[2J" in outcome.stderr


@pytest.mark.parametrize(
    ("stop", "status"),
    [(signal.SIGKILL, -9), (signal.SIGINT, 130), pytest.param(signal.SIGTERM, 143, marks=pytest.mark.slow)],
    ids=["kill -9", "Ctrl-C", "SIGTERM"],
)
def test_it_resumes_after_a_signal(long, tmp_path, stop, status):
    with under_way(long, tmp_path) as process:
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGSTOP)
        with pytest.raises(InputError, match="a study is running"):
            study(long[0], tmp_path)
        process.send_signal(stop)
        process.send_signal(signal.SIGCONT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
        assert (process.returncode, bool(workers)) == (status, True)
    wait_for(lambda: all(map(has_ended, workers)))
    (stored(tmp_path)[0].parent / ".polyadapt-0.part").write_text("half")
    assert_resumes(long, tmp_path)


def test_it_resumes_after_a_full_disk(long, tmp_path, monkeypatch):
    def full_after_five(descriptor):
        if len(stored(tmp_path)) == 5:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_after_five)
        with pytest.raises(OSError, match=r"No space left.*the same command resumes"):
            study(long[0], tmp_path)
    assert_resumes(long, tmp_path)
    damaged = bytearray(stored(tmp_path)[0].read_bytes())
    damaged[len(damaged) // 5] ^= 1
    stored(tmp_path)[0].write_bytes(damaged)
    stored(tmp_path)[1].write_bytes(b"")
    study(long[0], tmp_path)
    assert results(tmp_path) == long[1]


def test_a_dead_local_worker_is_replaced(long, tmp_path):
    with under_way(long, tmp_path) as process:
        psutil.Process(process.pid).children()[0].kill()
        assert process.wait(240) == 0
    assert results(tmp_path) == long[1]


def test_a_case_that_kills_every_worker_fails_alone(tmp_path, monkeypatch):
    send = local._send

    def kill_first(pipe, request):
        if b'"theta": 2.0' in request:
            for child in psutil.Process().children():
                if "polyadapt.studies.local" in " ".join(child.cmdline()):
                    child.kill()
                    wait_for(lambda child=child: has_ended(child))
        send(pipe, request)

    monkeypatch.setattr(local, "_send", kill_first)
    with pytest.warns(AccuracyWarning, match="worker died 3 times"):
        assert study(small(theta=[1, 2, 3]), tmp_path, workers=1)["status"].values.ravel().tolist() == [
            "ok",
            "failed",
            "ok",
        ]


def dask_process(folder, *words, first=""):
    """A scheduler or a worker on loopback, which runs the code `first` before Dask starts."""
    local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    own = ["--port", 0] if words[0] == "scheduler" else ["--no-nanny", "--local-directory", folder / "scratch"]
    program = f"{first}\nfrom dask.__main__ import main; main()"
    flags = [*own, *local_only, "--scheduler-file", folder / "scheduler.json"]
    return started(sys.executable, "-c", program, *words, *flags, stderr=subprocess.DEVNULL, cwd=folder)


WITHOUT_POLYADAPT = "import sys; sys.modules['polyadapt'] = None"
WITH_OTHER_LIBRARIES = "import polyadapt.results.record as record; record.libraries = lambda: 'numpy 0.1'"


@pytest.fixture
def cluster(tmp_path):
    """A client, its scheduler, which lacks polyadapt, and two workers."""
    from distributed import Client

    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(dask_process(tmp_path, "scheduler", first=WITHOUT_POLYADAPT))
        workers = [stack.enter_context(dask_process(tmp_path, "worker", "--nthreads", threads)) for threads in (1, 2)]
        client = stack.enter_context(Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120))
        client.wait_for_workers(2, timeout=120)
        yield client, scheduler, workers


def test_dask_workers_are_checked_and_their_libraries_recorded(tmp_path, monkeypatch):
    from distributed import Client

    address = str(tmp_path / "scheduler.json")
    with dask_process(tmp_path, "scheduler"), Client(scheduler_file=address, timeout=120) as client:
        with dask_process(tmp_path, "worker", first=WITHOUT_POLYADAPT):
            client.wait_for_workers(1, timeout=120)
            with pytest.raises(InputError, match=r"worker at tcp.* cannot import polyadapt.*Install polyadapt\[cl"):
                study(small(), tmp_path / "out", scheduler=client)
            assert not (tmp_path / "out").exists()
            with monkeypatch.context() as as_if_it_joined_late:
                as_if_it_joined_late.setattr("polyadapt.studies.cluster._check_workers", lambda _: None)
                with pytest.raises(OSError, match=r"cannot import polyadapt.*Install.*the same command resumes"):
                    study(small(), tmp_path / "out", scheduler=client)
        wait_for(lambda: not client.nthreads())
        with dask_process(tmp_path, "worker", first=WITH_OTHER_LIBRARIES):
            client.wait_for_workers(1, timeout=120)
            assert study(small(), tmp_path / "out", scheduler=client).attrs["libraries"] == "numpy 0.1"
            monkeypatch.setattr("polyadapt.studies.cluster.__version__", "9")
            with pytest.raises(InputError, match=f"has polyadapt {polyadapt.__version__}. Install"):
                study(small(), tmp_path / "other", scheduler=client)


@pytest.mark.slow
def test_on_dask(long, cluster, tmp_path, monkeypatch):
    client, scheduler, workers = cluster
    with monkeypatch.context() as patch:
        patch.setattr(cost, "PIECE_SECONDS", 0.02)
        assert estimate_study(long[0]).pieces > 100
        study(long[0], tmp_path / "client", scheduler=client)
    assert results(tmp_path / "client") == long[1]
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    flags = "--scheduler", client.scheduler.address
    with under_way(long, tmp_path / "dead worker", *flags) as process:
        workers[0].kill()
        assert process.wait(240) == 0
    assert results(tmp_path / "dead worker") == long[1]

    client.close()
    with under_way(long, tmp_path / "dead scheduler", *flags) as process:
        scheduler.kill()
        assert "the same command resumes" in process.communicate(timeout=120)[1]
        assert process.returncode == 1
    assert_resumes(long, tmp_path / "dead scheduler")


def test_without_dask_the_remedy_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"polyadapt\[cluster\]"):
        study(SMALL, tmp_path / "out", scheduler="tcp://127.0.0.1:1")
    assert not (tmp_path / "out").exists()
