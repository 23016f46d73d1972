"""Commands hold up under what batch systems do to signals, streams and locks."""

import errno
import io
import os
import re
import signal
import subprocess
import sys
import time
import tracemalloc

import pytest

import polyadapt
from fastpath._runtime.resources import BYTES_PER_NUMBER
from polyadapt.cli.csv_output import print_csv
from polyadapt.cli.progress import LogLines
from tests.polyadapt.commands import COMMAND, run

MODEL = {"population_size": 50, "selection": 0.1, "theta": 1, "effects": "equal"}
PREDICT = [*COMMAND, "predict", "-N", "50", "-s", "0.1", "--theta", "1", "--effects", "equal", "--generations", "3"]


def test_sigterm_while_saving_keeps_the_older_file_and_leaves_no_draft(tmp_path):
    (tmp_path / "r.csv").write_text("precious")
    line = "simulate-locus -N 100 --advantage 0 --generations 100 --replicates 3e4 -o r.csv"
    with subprocess.Popen([*COMMAND, *line.split()], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while not any(size > 100 for size in map(size_if_there, tmp_path.iterdir())):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=60)[1].endswith("interrupted\n")
    assert process.returncode == 143
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


STALLED_STUDY = """
import os, signal, time
from polyadapt.cli import main

def stall(_):
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(60)

os.fsync = stall
main()
"""


@pytest.fixture
def study_file(tmp_path):
    (file := tmp_path / "s.toml").write_text("generations = 2\n[model]\npopulation_size = 9\nselection = 0\ntheta = 1")
    return file


def test_sigterm_leaves_no_draft_of_a_file_that_another_thread_is_writing(study_file, tmp_path):
    done = subprocess.run([sys.executable, "-c", STALLED_STUDY, "study", study_file, "-o", tmp_path / "out"])
    assert (done.returncode, list((tmp_path / "out").rglob("*.part"))) == (143, [])


def size_if_there(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_study_runs_where_there_are_no_locks_and_spares_a_recent_draft(code, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", refuse)
    recent, abandoned = tmp_path / ".polyadapt-a.part", tmp_path / ".polyadapt-b.part"
    recent.touch()
    abandoned.touch()
    os.utime(abandoned, (0, 0))
    assert polyadapt.study({"generations": 2, "model": MODEL}, tmp_path)["status"].item() == "ok"
    assert (recent.exists(), abandoned.exists()) == (True, False)


def test_a_closed_standard_output_is_refused_unless_there_is_a_file(tmp_path):
    def closed(*more):
        return subprocess.run([*PREDICT, *more], stderr=subprocess.PIPE, text=True, preexec_fn=lambda: os.close(1))

    refused = closed()
    assert (refused.returncode, refused.stderr.count("\n"), "is closed" in refused.stderr) == (2, 1, True)
    assert closed("-o", tmp_path / "r.nc").returncode == 0
    assert polyadapt.load(tmp_path / "r.nc").sizes["generation"] == 4


@pytest.mark.parametrize("line", ["series", "verify 3.8", "study {} --dry-run"])
def test_a_command_that_only_prints_refuses_a_closed_standard_output(line, study_file, monkeypatch):
    monkeypatch.setattr(sys, "__stdout__", None)
    outcome = run(line.format(study_file))
    assert (outcome.exit_code, "is closed" in outcome.stderr) == (2, True)


def test_piped_csv_has_one_line_end_on_windows(monkeypatch):
    result = polyadapt.predict(polyadapt.Model(**MODEL | {"effects": polyadapt.Equal()}), [1])
    stream = io.StringIO(newline="\r\n")
    monkeypatch.setattr(os, "linesep", "\r\n")
    monkeypatch.setattr(sys, "stdout", stream)
    print_csv(result)
    assert (stream.getvalue().count("\r"), stream.getvalue().count("\n")) == (2, 2)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_help_spells_out_letters_that_the_encoding_lacks(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding, "COLUMNS": "200"}
    shown = subprocess.run([*COMMAND, "predict", "--help-all"], env=environment, capture_output=True, check=True).stdout
    assert (b"Theta" in shown, b"Psur = rhosalpha" in shown, b"?" in shown) == (True, True, False)


def test_the_list_of_series_fits_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    listed = run("series").stdout
    assert max(map(len, listed.splitlines())) <= 70
    assert "fractional-linear" in listed


@pytest.mark.parametrize(("seconds", "lines"), [(15, 0), (36_000, 18)])
def test_a_log_is_told_how_long_is_left_in_a_few_lines(seconds, lines, capsys):
    compiling = now = 500
    report = LogLines("simulating", lambda: now)
    for now in range(compiling, compiling + seconds + 1):
        report((now - compiling) / seconds)
    told = capsys.readouterr().err.splitlines()
    assert len(told) == lines
    assert told[:1] == ["simulating: 0.0% done, about 10 hours to go"][:lines]


def under_ulimit(line, folder):
    """One thread of BLAS keeps the libraries' own share of the limit the same on every machine."""
    limited = ["bash", "-c", 'ulimit -v 2500000; exec "$@"', "-", *COMMAND, *line.split()]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(limited, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    "line",
    [
        "simulate -N 1e4 -s 0.1 --theta 3e5 --generations 300 --replicates 2",
        "simulate-locus -N 1e4 --advantage 0 --generations 1000 --every 1 --replicates 1e5",
        "simulate-locus -N 1e4 --advantage 0 --until-absorbed --replicates 1e7",
    ],
)
def test_what_would_not_fit_under_ulimit_is_refused_with_its_size(line, tmp_path):
    done = under_ulimit(line, tmp_path)
    assert (done.returncode, "that ulimit leaves; this one needs about" in done.stderr) == (2, True)


@pytest.mark.parametrize("suffix", ["csv", "json", "nc"])
@pytest.mark.slow
def test_saving_takes_no_more_memory_than_a_simulation_was_allowed(suffix, tmp_path, monkeypatch):
    result = polyadapt.simulate_locus(0.5, range(200), population_size=1000, replicates=1000, seed=1)
    polyadapt.save(result, tmp_path / f"whole.{suffix}")
    monkeypatch.setattr("polyadapt.results.tidy._ROWS_AT_ONCE", 2000)
    monkeypatch.setattr("polyadapt.results.saving._NUMBERS_AT_ONCE", 2000)
    tracemalloc.start()
    polyadapt.save(result, tmp_path / f"parts.{suffix}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nbytes + peak < BYTES_PER_NUMBER * result["copies"].size
    assert polyadapt.load(tmp_path / f"parts.{suffix}").identical(result)


@pytest.mark.parametrize("rows", [1, 5, 7, 30])
@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_file_written_in_parts_has_the_same_bytes(suffix, rows, tmp_path, monkeypatch):
    model = polyadapt.Model(**MODEL | {"effects": polyadapt.Equal()})
    result = polyadapt.simulate(model, range(4), replicates=5, seed=1, first_sites=3).drop_vars("replicate")
    polyadapt.save(result, tmp_path / f"whole.{suffix}")
    monkeypatch.setattr("polyadapt.results.tidy._ROWS_AT_ONCE", rows)
    monkeypatch.setattr("polyadapt.results.saving._NUMBERS_AT_ONCE", rows)
    polyadapt.save(result, tmp_path / f"parts.{suffix}")
    assert (tmp_path / f"parts.{suffix}").read_bytes() == (tmp_path / f"whole.{suffix}").read_bytes()


@pytest.mark.parametrize("command", ["", "simulate"])
def test_help_shows_no_value_after_a_switch(command):
    assert re.search(r"--help +Show this message", run(f"{command} --help-all").stdout)
