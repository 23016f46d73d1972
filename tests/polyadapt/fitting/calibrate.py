"""Fits simulated experiments whose truths are drawn from the ranges, and counts how often the intervals hold them.

    python -m tests.polyadapt.fitting.calibrate [--experiments 200] [--seconds S] [--first 0] [SCENARIO ...]

Each experiment is a whole fit with a seed of its own. Its lines come from `simulate`, and its errors are added here.
"""

import argparse
import logging
import math
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd

import polyadapt
from polyadapt.inputs.model_file import model_with_files

LEVEL = 0.9
BREEDING = {"population_size": 50, "ploidy": 2, "truncation": 0.3, "environmental_variance": 1, "loci": 40}


class Scenario(NamedTuple):
    settings: dict
    free: dict
    lines: int
    generations: range
    options: dict
    # The data of a misfit come from a model with these settings in place of the fitted one's.
    other_truth: dict | None = None


SCENARIOS = {
    "few-sweeps": Scenario(
        {"population_size": 200},
        {"theta": (0.05, 5), "mean_effect": (0.2, 2), "selection": (0.02, 0.2)},
        6,
        range(20, 201, 20),
        {"measurement_sd": 0.2},
    ),
    "small-shifts": Scenario(
        {"population_size": 100, "selection": 0.5, "negative_share": 0.5, "standing": "neutral", "effects": "equal"},
        {"theta": (2, 40), "mean_effect": (0.02, 0.2), "measurement_sd": (0.02, 0.3)},
        5,
        range(0, 31, 3),
        {"observed": "response"},
    ),
    "truncation": Scenario(
        BREEDING | {"effects": "normal", "effect_sd": 0.3},
        {"additive_variance": (0.1, 2), "mutational_variance": (0.001, 0.03)},
        4,
        range(4, 41, 4),
        {"measurement_sd": 0.15},
    ),
    "asexuals": Scenario(
        {"population_size": 1e5, "selection": 1, "asexual": True},
        {"theta": (0.3, 10), "mean_effect": (0.005, 0.05), "offset": (-0.1, 0.1)},
        8,
        range(50, 401, 50),
        {"observed": "log_fitness", "measurement_sd": 0.01, "shared_sd": 0.005},
    ),
    # The lines use up their variants, and the fitted model has only new mutations.
    "levelling-off": Scenario(
        {"population_size": 200},
        {"theta": (0.05, 5), "mean_effect": (0.2, 2), "selection": (0.02, 0.2)},
        6,
        range(20, 201, 20),
        {"measurement_sd": 0.2},
        {"theta": 0, "selection": 0.1, "additive_variance": 1, "loci": 20},
    ),
    # The lines are the fitted model's own, until selection ends half-way.
    "selection-ends": Scenario(
        {"population_size": 200},
        {"theta": (0.05, 5), "mean_effect": (0.2, 2), "selection": (0.02, 0.2)},
        6,
        range(20, 201, 20),
        {"measurement_sd": 0.2},
        {"theta": 1, "mean_effect": 0.6, "history_generations": [0, 100], "history_selection": [0.1, 0]},
    ),
}


def experiment(scenario, generator):
    """The truth, and a table of its lines."""
    truth = {
        name: math.exp(generator.uniform(*np.log(ends))) if ends[0] > 0 else generator.uniform(*ends)
        for name, ends in scenario.free.items()
    }
    errors = {name: (scenario.options | truth).get(name, 0) for name in ("measurement_sd", "shared_sd", "offset")}
    own = scenario.other_truth or {name: value for name, value in truth.items() if name not in errors}
    model = model_with_files(scenario.settings | own, {})
    seed = int(generator.integers(2**53))
    lines = polyadapt.simulate(
        model, scenario.generations, replicates=scenario.lines, seed=seed, threads=1, keep_replicates=True
    )["replicate_" + scenario.options.get("observed", "mean")]
    lines = lines + generator.normal(errors["offset"], errors["shared_sd"], len(scenario.generations))
    lines = lines + generator.normal(0, errors["measurement_sd"], lines.shape)
    return truth, lines.to_dataframe("mean").reset_index()


def one_fit(name, number, seconds):
    scenario = SCENARIOS[name]
    generator = np.random.default_rng([list(SCENARIOS).index(name), number])
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            truth, table = experiment(scenario, generator)
            options = {"level": LEVEL, "seconds": seconds, "seed": number, "threads": 1} | scenario.options
            result = polyadapt.fit(table, scenario.settings, scenario.free, **options)
    finally:
        logging.disable(logging.NOTSET)
    row = {"rejected": result.attrs["p_value"] < 0.05, "borrowed": result.attrs["borrowed_lines"] == "yes"}
    if scenario.other_truth:
        return row | {"for its shape": "level off more" in result.attrs["verdict"]}
    for parameter, value in truth.items():
        own = result.sel(parameter=parameter)
        row[f"covers {parameter}"] = bool(own["lower"] <= value <= own["upper"])
    return row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=list(SCENARIOS), help=", ".join(SCENARIOS))
    parser.add_argument("--experiments", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first experiment's number, which is its seed")
    parser.add_argument("--seconds", type=float, help="as for `fit`")
    asked = parser.parse_args()
    numbers = range(asked.first, asked.first + asked.experiments)
    with ProcessPoolExecutor() as pool:
        for name in asked.scenarios:
            rows = pool.map(one_fit, [name] * len(numbers), numbers, [asked.seconds] * len(numbers))
            shares = ", ".join(f"{column} {share:.1%}" for column, share in pd.DataFrame(rows).mean().items())
            print(f"{name}, {len(numbers)} experiments: {shares}", flush=True)


if __name__ == "__main__":
    main()
