"""Commands as whole processes, long tables, and studies."""

import functools
import gzip
import subprocess
import sys
import tempfile

import numpy as np
import pytest

import polyadapt
from polyadapt import Model, Table
from tests.benchmarks.programs import defined, megabytes_of
from tests.polyadapt.commands import COMMAND

MAIN_CASE = {"population_size": 10**4, "selection": 0.1, "theta": 0.5}
SIZES = np.random.default_rng(1).exponential(size=10**5)


def process(*command):
    return lambda: subprocess.run(command, capture_output=True, check=True)


def test_help(timed):
    timed(
        process(*COMMAND, "--help"),
        target=0.3,
        baseline=("import numpy", process(sys.executable, "-c", "import numpy"), 1),
    )


def test_whole_ledger(timed, tmp_path):
    imports = process(sys.executable, "-c", "import numba, sympy")
    command = process(*COMMAND, "verify", "-o", tmp_path / "ledger.html")
    timed(command, target=180, rounds=1, baseline=("import numba, sympy", imports, 1))


@pytest.mark.parametrize("method", ["exact", "branching", "explicit", "simulation"])
def test_long_table(timed, method):
    def solve(model):
        if method == "simulation":
            return polyadapt.simulate(model, range(0, 301, 3), replicates=20_000, seed=1)
        return polyadapt.predict(model, range(0, 301, 3), method)

    model = Model(**MAIN_CASE, effects=Table(SIZES))
    timed(lambda: solve(model), rounds=3, baseline=("exponential effects", lambda: solve(Model(**MAIN_CASE)), 1))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_reading_a_long_table(timed, suffix, tmp_path):
    import pandas as pd

    table, path = pd.DataFrame({"effect": SIZES, "weight": SIZES[::-1]}), tmp_path / f"effects.{suffix}"
    write, read = (table.to_csv, pd.read_csv) if suffix == "csv" else (table.to_excel, pd.read_excel)
    write(path, index=False)
    timed(lambda: polyadapt.read_effects(path), rounds=2, baseline=("pandas", lambda: read(path), 1))


@pytest.mark.parametrize("suffix", ["tsv", "tsv.gz"])
def test_reading_summary_statistics(timed, suffix, tmp_path):
    """Ten million rows, beside pandas on the same two columns."""
    import pandas as pd

    names = "chromosome base_pair_location effect_allele other_allele beta standard_error effect_allele_frequency"
    numbers = np.random.default_rng(1).random((10**5, 4)).tolist()
    rows = "".join(
        f"@\t{10**8 + n}\tA\tG\t{a - 0.5:.6g}\t{b:.6g}\t{c:.6g}\t{d:.3E}\t@_{10**8 + n}_A_G\trs@0{n:05}\t#NA\n"
        for n, (a, b, c, d) in enumerate(numbers)
    )
    pack, path = (
        functools.partial(gzip.compress, compresslevel=1) if suffix.endswith("gz") else bytes,
        tmp_path / f"statistics.{suffix}",
    )
    header = "\t".join([*names.split(), "p_value", "variant_id", "rsid", "ref_allele\n"])
    with path.open("wb") as file:
        file.write(pack(header.encode()))
        file.writelines(pack(rows.replace("@", str(chromosome)).encode()) for chromosome in range(1, 101))
    program = f"import polyadapt\ncall = lambda: polyadapt.read_variants({str(path)!r})\n"
    megabytes, plain = megabytes_of(program), lambda: pd.read_csv(path, sep="\t", usecols=[4, 6])
    note = f"{megabytes:.0f} MB as a process, {megabytes / 2000:.0%} of target"
    timed(defined(program), target=30, rounds=1, baseline=("pandas", plain, 1), note=note)
    path.unlink()


def test_study(timed):
    source = {"methods": "simulation", "generations": 300, "replicates": 400_000, "seed": 1, "model": MAIN_CASE}

    def run(workers):
        with tempfile.TemporaryDirectory() as folder:
            polyadapt.study(source, folder, workers=workers)

    timed(lambda: run(None), rounds=1, baseline=("one worker", lambda: run(1), 1))


def test_assumptions(timed):
    """The run should take about the seconds that it is given."""
    parts = {"ploidy": 2, "negative_share": 0.5, "dominance": 0.3, "standing": polyadapt.Neutral()}
    model = Model(**MAIN_CASE | {"theta": 5}, **parts, genome=polyadapt.Recombining(morgans=10))
    timed(lambda: polyadapt.assumptions(model, 200, seconds=15, seed=1), rounds=1, target=15)
