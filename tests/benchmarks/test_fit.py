"""Whole fits, as a user runs them."""

import subprocess
import time

import numpy as np
import pandas as pd
import psutil
import pytest

from fastpath.inference.check import features
from fastpath.inference.curves import Completion
from reference.inference import check
from tests.fitting import full_design
from tests.polyadapt.commands import COMMAND
from tests.polyadapt.fitting.calibrate import SCENARIOS, experiment


@pytest.mark.parametrize(("name", "target"), [("few-sweeps", 15), ("truncation", 60)])
def test_fit(timed, tmp_path, name, target):
    scenario = SCENARIOS[name]
    _, table = experiment(scenario, np.random.default_rng(1))  # This also compiles the simulator.
    table.to_csv(tmp_path / "lines.csv", index=False)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in (scenario.settings | scenario.options).items()]
    flags += [f"--free={key}={low}:{high}" for key, (low, high) in scenario.free.items()]
    peaks = []

    def command():
        words = [*COMMAND, "fit", "lines.csv", *flags, "--seed=1", "-o", "fit.csv"]
        with psutil.Popen(words, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                peaks.append(process.memory_info().rss)
                time.sleep(0.05)
        assert pd.read_csv(tmp_path / "fit.csv")["parameter"].tolist() == list(scenario.free)

    command()
    timed(command, target=target, rounds=1, warm_up=False, note=f"{max(peaks) / 1e6:.0f} MB, with a target of 1000")


def test_features(timed):
    design = full_design(6, range(20, 201, 20))
    values = np.random.default_rng(1).normal(size=(5000, 60))
    slow = ("reference", lambda: check.features(design, values[0].tolist()), 1)
    timed(lambda: features(Completion(design)(values), np.array(design.generations)), points=5000, baseline=slow)
