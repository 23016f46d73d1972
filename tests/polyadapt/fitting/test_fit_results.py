"""A fit is a result like any other, and loses no work when it is stopped."""

import io
import signal
import subprocess
import time
from dataclasses import replace

import pandas as pd
import pytest
import xarray as xr
from rich.console import Console

import polyadapt
from polyadapt import Equal, InputError, Model, fit, load, model_of, repeat, save
from polyadapt.cli.fit_tables import print_fit
from polyadapt.display.titles import describe
from polyadapt.fitting.pieces import Piece
from tests.fitting import shrink_rounds
from tests.polyadapt.commands import COMMAND, piped, run

MODEL = Model(population_size=50, selection=0.2, theta=1, effects=Equal())
FREE = {"theta": (0.1, 10), "shared_sd": (0.01, 0.1)}
OPTIONS = {"measurement_sd": 0.2, "seconds": 0.3, "seed": 3, "generations": [60]}
FLAGS = "-N 50 -s 0.2 --effects equal --free theta=0.1:10 --measurement-sd 0.2"
TABLE = pd.DataFrame(
    {
        "generation": [0, 10, 20, 30, 40],
        "=A1": [0.1, 0.4, 2.3, 4.1, 7.3],
        "_$x^$": [-0.2, 0.9, 1.6, 4.9, 8.2],
        "NA 2": [0.3, 0.2, 1.9, 3.4, 5.6],
    }
)


@pytest.fixture(autouse=True, scope="module")
def quick():
    with pytest.MonkeyPatch.context() as patch:
        shrink_rounds(patch)
        yield


@pytest.fixture(scope="module")
def result(quick, tmp_path_factory):
    return fit(TABLE, MODEL, FREE, threads=1, folder=tmp_path_factory.mktemp("kept"), **OPTIONS)


@pytest.fixture
def lines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("lines.csv", index=False)


@pytest.fixture
def simulated(monkeypatch):
    """The pieces that are simulated from now on."""
    places, original = [], Piece.lines
    monkeypatch.setattr(Piece, "lines", lambda piece, *rest: places.append(piece.place) or original(piece, *rest))
    return places


def test_threads_the_order_of_rows_and_the_layout_do_not_matter(result, cache):
    long = TABLE.melt("generation", var_name="line", value_name="mean").sample(frac=1, random_state=1)
    assert fit(long, MODEL, FREE, threads=3, **OPTIONS).identical(result)
    assert not fit(long, MODEL, FREE, **OPTIONS | {"seed": 4})["estimate"].equals(result["estimate"])
    assert list(cache.iterdir()) == []


def test_dask_gives_the_same(result):
    from distributed import Client

    with Client(n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None) as client:
        assert fit(TABLE, MODEL, FREE, scheduler=client, **OPTIONS).identical(result)
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize("suffix", ["csv", "json", "nc"])
def test_a_fit_is_saved_whole_and_repeats(result, tmp_path, suffix):
    save(result, tmp_path / f"fit.{suffix}")
    loaded = load(tmp_path / f"fit.{suffix}")
    assert loaded.identical(result)
    assert repeat(loaded).identical(result)
    assert model_of(loaded) == replace(MODEL, theta=result["estimate"][0].item())


@pytest.mark.parametrize("suffix", ["csv", "json", "nc"])
def test_a_check_without_free_settings_is_saved_whole_and_repeats(tmp_path, suffix):
    checked = fit(TABLE, MODEL, **OPTIONS)
    save(checked, tmp_path / f"check.{suffix}")
    assert load(tmp_path / f"check.{suffix}").identical(checked)
    assert repeat(checked).identical(checked)
    assert len(polyadapt.plot(checked).axes) == 1


def test_a_csv_has_a_row_for_each_parameter_and_says_what_it_lacks_without_its_record(result, tmp_path):
    save(result.isel(draw=[*range(100)] * 24), tmp_path / "fit.csv")
    assert pd.read_csv(tmp_path / "fit.csv")["parameter"].tolist() == list(FREE)
    (tmp_path / "fit.csv.record.json").unlink()
    with pytest.warns(UserWarning, match="data, draws and bands"):
        assert load(tmp_path / "fit.csv")["estimate"].equals(result["estimate"])
    with pytest.raises(InputError, match="without them"):
        repeat(result[["estimate"]])


def test_the_plot_and_the_tables_show_it_all_with_names_as_text(result, tmp_path):
    lines, *parameters = polyadapt.plot(result, tmp_path / "fit.png").axes
    assert len(parameters) == 3
    assert describe(result.attrs) == "N = 50, s = 0.2, equal effects (mean 1); fitted: theta, shared_sd"
    assert len(polyadapt.plot(result.sel(parameter="theta")).axes) == 2
    assert {" =A1", r" _\$x^\$", "the forecast begins"} <= {text.get_text() for text in lines.get_legend().texts}
    screen = io.StringIO()
    print_fit(Console(file=screen, width=80), result)
    assert all(words in screen.getvalue() for words in ("the shape of the curve", "A new line", "shared_sd"))


def test_an_interrupted_fit_goes_on_with_its_seed_and_its_simulations(cache, simulated):
    def interrupt(share):
        if share > 0.5:
            raise KeyboardInterrupt

    options = OPTIONS | {"seed": None, "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        fit(TABLE, MODEL, FREE, progress=interrupt, **options)
    damaged, *kept = cache.glob("*/*.npz")
    damaged.write_bytes(damaged.read_bytes()[:100])
    time.sleep(0.3)  # A piece that was under way may still begin.
    simulated.clear()
    resumed = fit(TABLE, MODEL, FREE, **options)
    after_resuming = len(simulated)
    assert repeat(resumed).identical(resumed)
    assert len(simulated) - 2 * after_resuming == len(kept) > 0


def test_a_folder_keeps_the_simulations_for_another_level(result, tmp_path, simulated):
    fit(TABLE, MODEL, FREE, folder=tmp_path / "kept", **OPTIONS)
    simulated.clear()
    narrower = fit(TABLE, MODEL, FREE, folder=tmp_path / "kept", level=0.5, **OPTIONS)
    assert simulated == []
    assert (narrower["upper"] < result["upper"]).all()


def test_a_cache_that_cannot_be_written_costs_only_the_keeping(result, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.warns(UserWarning, match="an interruption would lose"):
        assert fit(TABLE, MODEL, FREE, **OPTIONS).identical(result)


def test_a_time_limit_keeps_the_simulations(lines, cache):
    words = [*COMMAND, "fit", "lines.csv", *FLAGS.split(), "--seconds", "200"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        while not list(cache.glob("*/*.npz")):
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
        messages = process.communicate(timeout=60)[1]
    assert process.returncode == 143
    assert "will simulate for roughly" in messages
    assert "the same command resumes" in messages
    assert list(cache.glob("*/*.npz"))


def test_the_command_gives_what_the_function_does_and_its_model_serves_other_commands(lines):
    flags = f"{FLAGS} --seconds 0.3 --seed 1 --generations 60 --every 30"
    assert "95% interval" in run(f"fit lines.csv {flags} -o fit.nc --band band.csv").stderr
    result = fit("lines.csv", MODEL, ["theta=0.1:10"], **OPTIONS | {"seed": 1, "generations": [0, 30, 60]})
    xr.testing.assert_identical(load("fit.nc"), result)
    assert pd.read_csv("band.csv")["generation"].tolist() == [0, 10, 20, 30, 40, 60]
    assert piped(f"fit lines.csv {flags}")["estimate"].item() == pytest.approx(result["estimate"].item())
    predicted = piped("predict --model fit.nc -N 200 --generations 20")["mean"].iloc[-1]
    expected = polyadapt.predict(replace(model_of(result), population_size=200), 20)["mean"].item()
    assert predicted == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("stored", "flags", "same"),
    [
        ("--effects-file e.csv", "", "--effects-file e.csv"),
        ("--effects-file e.csv", "--effects equal", "--effects equal"),
        ("--effects gamma --shape 2", "--effects-file e.csv", "--effects-file e.csv"),
        ("--variants-file v.csv", "--additive-variance 1 --loci 4", "--additive-variance 1 --loci 4"),
        ("--additive-variance 1 --loci 4", "--variants-file v.csv", "--variants-file v.csv"),
        ("--additive-variance 1 --loci 4", "--loci 8", "--additive-variance 1 --loci 8"),
        ("--history h.csv", "--theta 1", "--history h.csv"),
        ("--history h.csv", "--history g.csv", "--history g.csv"),
    ],
)
def test_flags_override_the_model_of_any_stored_result(lines, tmp_path, stored, flags, same):
    files = {"e": "effect\n0.5\n2", "v": "effect,frequency\n1,0.2", "h": "generation,size\n0,30\n3,60"}
    for name, text in (files | {"g": "generation,size\n0,20"}).items():
        (tmp_path / f"{name}.csv").write_text(text)
    common = "-s 0.1 --theta 1 --generations 8" + ("" if "history" in stored else " -N 30")
    expected = piped(f"predict {common} {same}")
    for name in ("stored.json", "stored.csv"):
        assert run(f"predict {common} {stored} -o {name}").exit_code == 0
        assert piped(f"predict --model {name} {flags} --generations 8").equals(expected)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--theta 1", "--theta is both given and free"),
        ("-o lines.csv", "would replace the data"),
        ("-o a.csv --band a.csv", "the same file"),
        ("--every 5", "only with --generations"),
        ("--mean-column weight", "must name one column"),
    ],
)
def test_the_command_refuses(lines, flags, words):
    outcome = run(f"fit lines.csv {FLAGS} {flags}")
    assert outcome.exit_code == 2
    assert words in outcome.stderr
