"""Benchmarks as text that defines `call`, so that they can also run in a process of their own."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
START = """
import numpy as np, timeit, fastpath
from reference.model import *
main, times = Model(population_size=1e4, selection=0.1, theta=0.5), np.arange(1, 101)
"""


def defined(program):
    names = {}
    exec(START + program, names)
    return names["call"]


def in_a_process(program, printed):
    script = f"{START}{program}\nprint({printed})"
    return float(subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True).stdout)


def megabytes_of(program):
    """The peak memory of a process that runs it."""
    defined(program)()  # The child process then finds it compiled.
    return in_a_process(program + "call()", "open('/proc/self/status').read().split('VmHWM:')[1].split()[0]") / 1e3
