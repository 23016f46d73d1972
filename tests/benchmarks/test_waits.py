"""The longest waits, each beside the last release. The two take turns, so that a busy machine slows both."""

import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import timeit

import pytest

from tests.benchmarks.programs import ROOT, START, defined
from tests.polyadapt.commands import COMMAND
from tests.released.releases import PACKAGES, listed

RELEASE = listed()[-1].commit
ASEXUALS = (
    "simulate_trait(Model(population_size=3.3e7, {}, genome=Asexual()), [2000], replicates={}, seed=1, threads=1)"
)
# By name: the call, the replicates in it, the rounds, and the target in seconds.
CALLS = {
    "asexuals, theta 56": (ASEXUALS.format("theta=56, selection=1 / 85", 4), 4, 7, 0.03),
    "asexuals, theta 2500": (ASEXUALS.format("theta=2500, selection=0.007", 2), 2, 1, 1.2),
    "exact, 1e9 to 20,000": (
        "exact_trajectory(Model(population_size=1e9, selection=0.001, theta=0.5), 200 * times)",
        *(1, 2, 1.5),
    ),
    "exact, recessives": (
        "exact_trajectory(Model(population_size=1e4, ploidy=2, dominance=0, selection=0.1, theta=0.5), 20 * times)",
        *(1, 2, 1.75),
    ),
    "individuals, 2000 sites": (
        "simulate_trait(Model(population_size=5000, ploidy=2, selection=0.1, theta=420, effects=Equal(), "
        "genome=Recombining(morgans=20)), [200], replicates=2, seed=1, threads=1)",
        *(2, 9, 0.42),
    ),
}
MODEL = "-N 1e4 -s 0.1 --theta 0.5 --generations 300"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The last release's code, or None outside a clone that has it."""
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", RELEASE, *PACKAGES], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return None
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
    return folder


@contextlib.contextmanager
def served(program, folder):
    """A function that runs the program's `call` in a process that has the code in `folder`."""
    script = f"{START}{program}\nimport sys\nfor _ in sys.stdin:\n    call()\n    print(flush=True)"
    with subprocess.Popen([sys.executable, "-c", script], cwd=folder, stdin=-1, stdout=-1, bufsize=0) as process:

        def call():
            process.stdin.write(b"\n")
            assert process.stdout.readline()

        yield call


def in_turns(now, earlier, rounds):
    """The median speed-up, in words."""
    ratios = [timeit.timeit(earlier, number=1) / timeit.timeit(now, number=1) for _ in range(rounds)]
    return {"note": f"{statistics.median(ratios):.2f}× {RELEASE} ({min(ratios):.2f} to {max(ratios):.2f})"}


@pytest.mark.parametrize("name", CALLS)
def test_call(timed, release, name):
    call, points, rounds, target = CALLS[name]
    program, extra = f"call = lambda: fastpath.{call}\n", {}
    now = defined(program)
    if release:
        with served(program, release) as earlier:
            now()
            earlier()
            extra = in_turns(now, earlier, rounds)
    timed(now, points=points, rounds=min(rounds, 3), target=target, **extra)


def test_asexual_diploids_keep_their_pace(timed):
    """A speed-up of 1 means that a generation of a long run takes as long as one of a short run."""
    model = "Model(population_size=1e6, ploidy=2, selection=0.01, theta=20, genome=Asexual())"
    program = f"call = lambda: fastpath.simulate_trait({model}, [{{}}], replicates=2, seed=1, threads=1)"
    short, long = defined(program.format(5000)), defined(program.format(100_000))
    timed(long, points=200_000, rounds=2, baseline=("a twentieth as long", short, 10_000))


def command(words, folder, bytecode, is_first=False):
    """Python's bytecode is kept, as after an install. For a first command, numba's cache is empty."""

    def run():
        with tempfile.TemporaryDirectory() as cache:
            settings = {"PYTHONPYCACHEPREFIX": str(bytecode), "PYTHONDONTWRITEBYTECODE": ""}
            if is_first:
                settings["NUMBA_CACHE_DIR"] = cache
            subprocess.run(
                [*COMMAND, *words.split()], cwd=folder, env=os.environ | settings, capture_output=True, check=True
            )

    return run


@pytest.fixture(scope="module")
def bytecode(tmp_path_factory, release):
    folder = tmp_path_factory.mktemp("bytecode")
    for code in filter(None, (ROOT, release)):
        command(f"predict {MODEL}", code, folder)()
    return folder


def test_second_predict(timed, release, bytecode):
    now, earlier = (command(f"predict {MODEL}", folder, bytecode) for folder in (ROOT, release))
    timed(now, target=1, **(in_turns(now, earlier, 11) if release else {}))


@pytest.mark.parametrize("words", ["compare", "simulate --morgans 1"])
def test_first_command(timed, release, bytecode, words):
    words += f" {MODEL} --replicates 20 --seed 1"
    now, earlier = (command(words, folder, bytecode, is_first=True) for folder in (ROOT, release))
    timed(now, target=22, rounds=1, warm_up=False, **(in_turns(now, earlier, 1) if release else {}))
