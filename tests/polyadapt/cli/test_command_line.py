import io
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import polyadapt
from tests.polyadapt.commands import COMMAND, in_terminal, piped, read_until, run

MODEL = "-N 2e2 -s 0.1 --theta 0.5 --effects equal"


def test_a_pipe_gets_the_python_result_in_full():
    # Python's own float, as older versions of pandas read the last digit wrongly.
    table = piped(f"predict {MODEL} --generations 25 --every 10 --ploidy 2 --mean-effect 3", dtype=str)
    table = table.map(float).assign(generation=table["generation"].map(int))
    model = polyadapt.Model(population_size=200, selection=0.1, theta=0.5, ploidy=2, effects=polyadapt.Equal(mean=3))
    assert table.equals(polyadapt.predict(model, [0, 10, 20, 25]).to_dataframe().reset_index())


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        (
            f"simulate {MODEL} --generations 9 --replicates 1e2",
            "generation mean fixed variance_of_mean mean_se fixed_se",
        ),
        (f"simulate {MODEL} --generations 9 --replicates 3 --keep-replicates", "replicate replicate_mean"),
        (f"compare {MODEL} --generations 9 --replicates 99", "exact_mean explicit_variance_error simulated_mean_z"),
        (f"predict {MODEL} --generations 9 --method explicit --offspring haldane --rho 1", "mean variance"),
        (
            f"simulate {MODEL} --until-mean 1 --replicates 9 --oldest 1",
            "replicate generation mean segregating fixed reached frequency_1",
        ),
        (
            f"simulate {MODEL} --theta 50 --generations 3 --replicates 3 --first-sites 2",
            "rank site_frequency lost variance_of_variance",
        ),
        (
            "simulate-locus -N 50 --advantage 0 --copies 0 --mutation-rate 0.01 --generations 5 --replicates 9",
            "replicate generation copies",
        ),
        ("simulate-locus -N 50 --advantage 0.1 --generations 5 --replicates 99 --surviving", "copies replicates share"),
        ("simulate-locus -N 50 --advantage -0.1 --until-absorbed --replicates 9", "replicate generation fate"),
        (
            "simulate-branching --log-fitness 0.1 --offspring geometric --generations 5 --replicates 9",
            "replicate generation copies",
        ),
        (f"stationary {MODEL}", "quantity equation value error"),
        (f"stationary {MODEL} --offspring negative-binomial --dispersion 2", "quantity value"),
        ("stationary -N 50 -s 0 --theta 1", "quantity value error"),
        ("absorption -N 1e3 --advantage -0.01 --copies 5", "quantity value error"),
        ("absorption -N 1e3 --advantage 0 --generations 9", "generation lost fixed"),
        (f"spectrum {MODEL} --generation 9", "copies sites"),
        (f"pattern {MODEL} --target 2", "time segregating reading"),
    ],
)
def test_each_command_gives_its_columns(line, columns):
    table = piped(line)
    assert set(columns.split()) <= set(table)
    assert not table.isna().any(axis=None)


def test_files_are_saved_and_messages_stay_off_standard_output(tmp_path):
    outcome = run(
        f"predict {MODEL} -s 0.001 --generations 9 --method branching -o {tmp_path}/r.nc --plot {tmp_path}/r.png"
    )
    assert (outcome.exit_code, outcome.stdout) == (0, "")
    assert outcome.stderr.count("warning: outside the range") == 1
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "r.nc").read_bytes().startswith(b"\x89HDF")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-N 1", "at least 2"),
        ("-N 10.5", "whole number"),
        ("-s nan", "got nan"),
        ("--theta -1", "got -1"),
        ("--method guess", "exact, branching, explicit"),
        ("--method explicit -s 0", "no neutral one"),
        ("--effects gamma", "need shape"),
        ("--shape 2", "does not apply"),
        ("--every 0", "--every"),
        ("--generations 1e12 --every 1", "Raise --every"),
        ("--plot {folder}/missing/r.png", "cannot write"),
        ("--plot {folder}/r.csv/r.png", "cannot write"),
        ("--plot {folder}/r.bmp", ".png"),
    ],
)
def test_bad_input_is_refused_in_one_line_and_damages_nothing(flags, message, tmp_path):
    (tmp_path / "r.csv").write_text("precious")
    outcome = run(f"predict {MODEL} --generations 9 -o {tmp_path}/r.csv {flags.format(folder=tmp_path)}")
    assert (outcome.exit_code, outcome.stdout, outcome.stderr.count("\n")) == (2, "", 1)
    assert message in outcome.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "neither"),
        ("--generations 5 --until-mean 1", "both"),
        ("--until-mean 1 --every 5", "only with"),
        ("--until-mean nan", "target"),
        ("--generations 99 --theta 1e10", "GB"),
    ],
)
def test_a_simulation_needs_one_end_that_it_can_reach(flags, message):
    outcome = run(f"simulate {MODEL} --replicates 5 {flags}")
    assert outcome.exit_code == 2
    assert message in outcome.stderr


def test_a_result_that_cannot_be_saved_is_not_lost(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("polyadapt.results.saving.save", full_disk)
    outcome = run(f"predict {MODEL} --generations 9 -o {tmp_path}/r.csv")
    assert outcome.exit_code == 1
    assert len(pd.read_csv(io.StringIO(outcome.stdout))) == 10


def test_a_terminal_gets_tables():
    process, terminal = in_terminal(f"compare {MODEL} --generations 20 --every 10 --replicates 100")
    with terminal:
        shown = read_until(terminal, "in standard errors")
        assert process.wait(60) == 0
    assert all(title in shown for title in ("Trait mean", "Trait variance", "Segregating sites", "-100%"))


def test_ctrl_c_stops_a_simulation_under_way_and_keeps_the_older_file(tmp_path):
    (tmp_path / "r.csv").write_text("precious")
    process, terminal = in_terminal(f"simulate {MODEL} --generations 1e9 --replicates 1e3 -o {tmp_path}/r.csv")
    try:
        read_until(terminal, "0%")
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        read_until(terminal, "interrupted")
        assert process.wait(60) == 130
    finally:
        process.kill()
        terminal.close()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("line", "absent"),
    [
        ("--help", "numba sympy mpmath matplotlib numpy"),
        (f"predict {MODEL} --generations 3", "sympy mpmath matplotlib distributed"),
    ],
)
def test_commands_import_only_what_they_need(line, absent):
    log = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *line.split()], capture_output=True, text=True, check=True
    )
    imported = {entry.rsplit("|", 1)[-1].strip() for entry in log.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & set(absent.split())


def test_series_lists_and_derives():
    assert "limit-skew" in run("series").stdout
    assert run("series survival --order 2 --offspring geometric").stdout == "x - x**2/2 + ...\n"
    assert run("series guess").exit_code == 2
