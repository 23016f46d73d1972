"""No state of the compile cache stops a run or changes its result. Each run here is a process of its own."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest

KERNELS = """
from constants import FACTOR
from fastpath._runtime.jit import jit

@jit
def inner(x):
    return FACTOR * x

@jit
def outer(x):
    return inner(x) + 1
"""
PROGRAM = "from kernels import outer; print(outer(2.0), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def run(tmp_path):
    """Gives the result with the number of times that it came from the cache, and the warnings."""
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "constants.py").write_text("FACTOR = 3.0")
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(Path(__file__).parents[2])}

    def start(preexec_fn=None, **more):
        command, environment = [sys.executable, "-B", "-c", PROGRAM], os.environ | settings | more
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, preexec_fn=preexec_fn
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), [line for line in done.stderr.splitlines() if "UserWarning" in line]

    return start


def one_bit_flipped(data):
    place = data.index(b"\x7fELF") + 70 if b"\x7fELF" in data else len(data) // 2
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda data: b""), ("nbc", lambda data: data[: len(data) // 2]), ("nbc", one_bit_flipped)],
    ids=["empty index", "cut code", "flipped bit"],
)
def test_a_damaged_cache_is_mended_with_one_warning(run, tmp_path, suffix, damage):
    assert run() == ("7.0 0", [])
    for file in tmp_path.glob(f"cache/*/kernels.*.{suffix}"):
        file.write_bytes(damage(file.read_bytes()))
    result, (warning,) = run()
    assert (result, "compiled again" in warning) == ("7.0 0", True)
    assert run() == ("7.0 1", [])


def test_a_full_quota_costs_only_the_cache(run):
    result, (warning,) = run(lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert (result, "cannot be cached (File too large)" in warning) == ("7.0 0", True)
    assert run() == ("7.0 0", [])


def test_a_constant_from_a_file_without_kernels_renews_the_code_that_inlines_it(run, tmp_path):
    assert run() == ("7.0 0", [])
    (tmp_path / "constants.py").write_text("FACTOR = 4.0")
    assert run() == ("9.0 0", [])


def test_two_processors_that_fill_a_cold_cache_write_no_file_in_common(run, tmp_path):
    def files_of(**processor):
        run(**processor)
        files = list(tmp_path.glob("cache/*/kernels.*"))
        for file in files:
            file.unlink()
        return set(files)

    own, generic = files_of(), files_of(NUMBA_CPU_NAME="generic")
    assert len(own) == len(generic) == 4
    assert not own & generic
