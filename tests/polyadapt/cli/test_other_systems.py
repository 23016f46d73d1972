"""What Windows and macOS are known to do differently, imitated on Linux."""

import errno
import os
import subprocess
import sys

import pytest

import polyadapt
from polyadapt.cli import reporting
from polyadapt.studies import local
from tests.polyadapt.commands import run

STUDY = {"generations": [5], "model": {"population_size": 50, "selection": 0.1, "theta": 1, "effects": "equal"}}
# In the place of the work, this reports what a library would find if it were loaded in the middle of a piece.
INSPECTING_WORK = """
import os, stat, sys, types

def answer(request, threads):
    os.write(1, b"a library's chatter")
    on_pipe = stat.S_ISFIFO(os.fstat(0).st_mode)
    limits = [os.environ.get(name) for name in request.decode().split()]
    return repr((on_pipe, limits)).encode()

sys.modules["polyadapt.studies.work"] = types.SimpleNamespace(answer=answer)
"""


def ask_inspecting_worker(monkeypatch, request, first=""):
    """The worker's answer, and the options with which it was started."""
    popen, seen = subprocess.Popen, {}

    def start(command, **options):
        seen.update(options)
        python, flag, program, *paths = command
        return popen([python, flag, first + INSPECTING_WORK + program, *paths], **options | {"creationflags": 0})

    monkeypatch.setattr(subprocess, "Popen", start)
    workers = local.LocalWorkers(1, 1)
    try:
        return workers.submit(request).result(timeout=120), seen
    finally:
        workers.close()


@pytest.mark.parametrize("first", ["", "import os; os.close(2)"], ids=["with standard error", "without"])
def test_a_worker_keeps_its_pipes_off_the_standard_streams(monkeypatch, first):
    assert ask_inspecting_worker(monkeypatch, b"", first)[0] == b"(False, [])"


def test_a_worker_holds_every_blas_to_one_thread_and_is_spared_ctrl_c_on_windows(monkeypatch):
    names = ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
    for name in names:
        monkeypatch.setenv(name, "8")
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    answer, options = ask_inspecting_worker(monkeypatch, " ".join(names).encode())
    assert (answer, options["creationflags"]) == (b"(False, ['1', '1', '1'])", 0x200)


def test_a_command_limits_accelerate_before_numpy_is_loaded():
    program = (
        "import os, sys; from polyadapt import cli\n"
        "cli.app = lambda **_: print(os.environ['VECLIB_MAXIMUM_THREADS'], 'numpy' in sys.modules)\n"
        "cli.main()"
    )
    environment = {name: value for name, value in os.environ.items() if name != "VECLIB_MAXIMUM_THREADS"}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment, text=True) == "1 False\n"


class DeadPipeOfWindows:
    def write(self, _):
        raise OSError(errno.EINVAL, "Invalid argument")

    def close(self):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_a_worker_whose_pipe_died_as_on_windows_is_replaced(tmp_path, monkeypatch):
    start, pipes = local.LocalWorkers._start, []

    def start_first_with_dead_pipe(workers):
        process = start(workers)
        pipes.append(process.stdin)
        if len(pipes) == 1:
            process.stdin = DeadPipeOfWindows()
        return process

    monkeypatch.setattr(local.LocalWorkers, "_start", start_first_with_dead_pipe)
    status = polyadapt.study(STUDY, tmp_path, workers=1)["status"].item()
    pipes[0].close()
    assert (status, len(pipes)) == ("ok", 2)


@pytest.mark.parametrize(
    ("platform", "file", "status"), [("win32", None, 141), ("win32", "a?.csv", 1), ("linux", None, 1)]
)
def test_only_on_windows_does_an_invalid_argument_mean_a_closed_pipe(monkeypatch, platform, file, status):
    def refuse(_):
        raise OSError(errno.EINVAL, "Invalid argument", file)

    monkeypatch.setattr("polyadapt.cli.csv_output.print_csv", refuse)
    monkeypatch.setattr(reporting, "sys", type("System", (), {"platform": platform}))
    monkeypatch.setattr(os, "_exit", sys.exit)
    outcome = run("predict -N 50 -s 0.1 --theta 1 --effects equal --generations 2")
    assert (outcome.exit_code, "error: " in outcome.stderr) == (status, status == 1)
