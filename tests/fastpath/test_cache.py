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
PROGRAM = "from kernels import outer; print(outer(2.0), sum(outer.for_python.stats.cache_hits.values()))"


@pytest.fixture
def run(tmp_path):
    """Gives the result with the number of times that it came from the cache, and the warnings."""
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "constants.py").write_text("FACTOR = 3.0")
    settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(Path(__file__).parents[2])}

    def start(preexec_fn=None, program=PROGRAM, **more):
        command, environment = [sys.executable, "-B", "-c", program], os.environ | settings | more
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


# Each is an edit that a later numba might have, to the source of one of its modules.
CHANGES = {
    "an attribute that is read is renamed": {"caching": (r"\b_impl\b", "_inner")},
    "the attribute that is replaced is renamed": {"caching": (r"\b_cache_file\b", "_files")},
    "the kernel's cache is renamed": {"dispatcher": (r"self\._cache\b", "self._store")},
    "the kernel calls other methods": dict.fromkeys(["caching", "dispatcher"], (r"\b(load|save)_overload", r"\1_code")),
    "loading takes another argument": {"caching": (r"(\.load\(|def load\(self, )key", r"\1key, numba")},
    "saving takes another argument": {"caching": (r"(\.save\(|def save\(self, )key", r"\1key, numba")},
}
EDITED_NUMBA = """
import re, sys
from importlib.machinery import SourceFileLoader

edits, unedited = {edits!r}, SourceFileLoader.get_code

def get_code(loader, name):
    if (edit := edits.get(name.removeprefix("numba.core."))) is None:
        return unedited(loader, name)
    source, count = re.subn(*edit, loader.get_source(name))
    assert count
    return compile(source, loader.path, "exec")

SourceFileLoader.get_code = get_code
"""


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_in_numbas_cache_costs_only_the_cache(run, tmp_path, change):
    result, (warning,) = run(program=EDITED_NUMBA.format(edits=CHANGES[change]) + PROGRAM)
    assert (result, "does not work as polyadapt expects" in warning) == ("7.0 0", True)
    # Code that was stored without our checks could be stale in the next run.
    assert not list(tmp_path.glob("cache/*/kernels.*"))


def test_a_private_module_that_is_gone_costs_only_the_cache(run):
    gone = "import sys, numba; sys.modules['numba.core.caching'] = None\n"
    # numba needs its own module again when it compiles.
    back = "import kernels; kernels.outer.for_python, kernels.inner.for_kernels\n"
    back += "sys.modules['numba.core.caching'] = numba.core.caching\n"
    result, (warning,) = run(program=gone + back + PROGRAM)
    assert (result, "numba.core.caching" in warning) == ("7.0 0", True)


def test_a_kernel_compiles_without_numbas_private_option(run, tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS.replace("import jit", "import jit_borrowing as jit"))
    renamed = dict.fromkeys(["cpu", "options"], (r"\b_nrt\b", "_counts"))
    assert run(program=EDITED_NUMBA.format(edits=renamed) + PROGRAM) == ("7.0 0", [])


SECOND_CORE = """
import logging, sys, time
from pathlib import Path
from fastpath._runtime import compiling
import kernels

logging.basicConfig(level=logging.INFO, stream=sys.stdout, format="%(message).9s")
compiling.processes_that_fit = lambda processes: processes
compiling.expect("later:compile_later", threads={threads})
kernels.outer(2.0)
for _ in range({waits}):
    if not Path("done").exists():
        time.sleep(0.1)
import later
later.last(1.0)
print(sum(later.last.for_python.stats.cache_hits.values()))
"""
LATER = """
from fastpath._runtime.jit import jit

@jit
def last(x):
    return x

def compile_later():
    last(1.0)
    open("done", "w").close()
"""


def test_compiling_is_announced_once_and_a_second_core_compiles_what_comes_later(run, tmp_path):
    (tmp_path / "later.py").write_text(LATER)
    assert run(program=SECOND_CORE.format(threads=2, waits=1200)) == ("compiling\n1", [])
    (tmp_path / "done").unlink()
    assert run(program=SECOND_CORE.format(threads=2, waits=0)) == ("1", [])


def test_one_thread_compiles_alone(run, tmp_path):
    (tmp_path / "later.py").write_text(LATER)
    assert run(program=SECOND_CORE.format(threads=1, waits=30)) == ("compiling\n0", [])
