"""Edits faults into a copy of the project, one at a time, and checks that the tests catch each.

Run by hand: `python -m tests.mutants`, or with `fastpath`, `reference` or `twins` for the faults of one list. A `stop`,
or a `start stop`, after that picks some of them.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]


class Fault(NamedTuple):
    name: str
    edits: list  # each has a file, its text, and the faulty text
    tests: str  # an expression for pytest's -k
    folder: str = "tests"


_ANCHORED = "anchor_holds and simulate_trait and fastpath"
# The file in `fastpath`, its text, the faulty text, and the tests to run.
_IN_FASTPATH = [
    # Signs
    ("theory/_exp1.py", "(a + 3 - second_tail)", "(a + 3 + second_tail)", "scaled_exp1"),
    ("theory/_diffusion.py", "np.euler_gamma - 1 / (2", "np.euler_gamma + 1 / (2", "fixation_time-strong"),
    ("theory/stationary.py", "SURVIVAL_SERIES) - drift", "SURVIVAL_SERIES) + drift", "stationary_variance-series"),
    ("theory/limit.py", "variance - extinct**3", "variance + extinct**3", "surviving_limit_skew"),
    ("exact/_conditioning.py", "(mean[rows] - 1)", "(mean[rows] + 1)", "twins_agree and exact_absorption"),
    # Series coefficients
    ("theory/_offspring.py", "1 / 47900160", "1 / 47900610", "coefficients"),
    ("theory/_exp1.py", "for k in range(20))", "for k in range(14))", "twins_agree and allelic_variance"),
    ("_numerics/binomial.py", "-1 / 1680", "-1 / 1860", "coefficients"),
    ("theory/stationary.py", "(2.0, -5 / 3)", "(2.0, -5 / 6)", "stationary_response-series"),
    ("theory/_diffusion.py", "np.euler_gamma - 1.25", "np.euler_gamma - 1.5", "loss_time-weak"),
    ("theory/initial.py", "math.factorial(k + 1)", "math.factorial(k)", "initial_mean-series"),
    # Switch points and cut-offs
    ("theory/_diffusion.py", "advantage >= 3", "advantage >= 2.5", "fixation_time-approximate"),
    ("theory/_diffusion.py", "advantage >= 2, strong", "advantage >= 1.7, strong", "loss_time-approximate"),
    ("theory/_exp1.py", "_SERIES_LIMIT = 1.25", "_SERIES_LIMIT = 3.0", "twins_agree and frequency_second_moment"),
    ("theory/_exp1.py", "4.5 + 75 / a", "4.5 + 30 / a", "twins_agree and allelic_variance"),
    ("theory/_exp1.py", "_NARROW = 0.02", "_NARROW = 2.0", "twins_agree and explicit_variance"),
    ("theory/_doubling.py", "<= 1e-8 * ultimate", "<= 1e-2 * ultimate", "plain_iteration"),
    ("theory/_sojourn.py", "_DECAYED = 42.0", "_DECAYED = 15.0", "loss_time-diffusion"),
    ("exact/_odds.py", "_DEPTH = 50.0", "_DEPTH = 12.0", "neutral_laws"),
    (
        "theory/_crossing.py",
        "rise = 2 * widths",
        "rise = 0 * widths",
        "each_late_peak",
    ),
    ("theory/_crossing.py", "        return {-1, 1}", "        return {1}", "predict_has_the_target"),
    # Off by a generation
    ("theory/segregating.py", "time + 1, TIMES_AT_ONCE", "time, TIMES_AT_ONCE", "twins_agree and explicit_segregating"),
    ("theory/segregating.py", "ages - 0.5", "ages + 0.5", "branching_segregating-densities"),
    ("theory/_cohorts.py", "max(first - 0.5, 0.0)", "max(first - 1.0, 0.0)", "twins_agree and branching_mean"),
    ("theory/branching.py", "generation - 1, 0)", "generation, 0)", "twins_agree and extinction_by_generation"),
    (
        "exact/_stepping.py",
        "step == recorded[time]",
        "step >= recorded[time] - 1",
        "the_reduced_chain_is_the_whole_one",
    ),
    (
        "exact/_distribution.py",
        "inner_steps = epoch.steps - 1",
        "inner_steps = epoch.steps",
        "twins_agree and copy_number_distribution",
    ),
    ("theory/frequency.py", "np.rint(time)", "np.floor(time + 0.5)", "twins_agree and frequency_parameter"),
    # The simulators
    (
        "simulation/_sites.py",
        "log_fitness = selection *",
        "log_fitness = 1.01 * selection *",
        "matches_the_authors_program",
    ),
    ("simulation/_sampler.py", "(0.03 + square", "(0.0 + square", "within_its_bound"),
    ("simulation/_sites.py", "rank < ranks[place]", "rank > ranks[place]", "test_stopping"),
    # The wider model
    (
        "exact/_timeline.py",
        "end, Regime(model.selection_in(start)))",
        "end, Regime(model.selection_in(end)))",
        "computed_elsewhere",
    ),
    ("exact/_timeline.py", "influx = next_size /", "influx = size /", "computed_elsewhere"),
    ("exact/_selection.py", "(x - rest) / 2", "(x - rest) / 2.01", "computed_elsewhere"),
    ("exact/_selection.py", "12 + (36 + spans", "2 + (6 + (1 if spans == 2 else 6)", "reduced_chain_is_the_whole"),
    ("exact/_census.py", "value[_FOURTH] - 3 * second", "value[_FOURTH] - 2 * second", "whole_chain_is_the_reference"),
    ("exact/equilibrium_table.py", "(places[index] - 1) / 2", "places[index] / 2", "start_is_drawn"),
    ("simulation/_sites.py", "generation - 1, schedule.sizes[before]", "generation - 1, size", _ANCHORED),
    # Real individuals
    ("simulation/individuals/_rules.py", "morgans / chromosomes", "1.02 * morgans / chromosomes", _ANCHORED),
    ("simulation/individuals/_bit_rows.py", "int(place) == int(before)", "True", _ANCHORED),
    ("simulation/individuals/_fitness.py", "speed * generation", "speed * (generation - 1)", _ANCHORED),
    ("simulation/individuals/_parents.py", "height - 1, owners", "height - 1.05, owners", "parents_are_drawn"),
    ("simulation/individuals/_meiosis.py", "-math.log1p(-rest)", "rest", "test_kernels"),
    ("simulation/individuals/_tree.py", "1.0 if parent >= first_", "0.0 if parent >= first_", _ANCHORED),
    ("simulation/individuals/_tree.py", "+= born - surviving", "+= born", "neutral_clones"),
    ("simulation/individuals/_sampling.py", "- log_highest_chance)", "- log_highest_chance + 9)", "are_multinomial"),
    ("simulation/individuals/_meiosis.py", "rate * 64 * count", "rate * 63 * count", "switches_are_independent"),
    ("simulation/_poisson.py", "1 - uniforms[j], True", "uniforms[j], True", "fit_the_poisson"),
    ("simulation/_sites.py", "len(sites) > HOMOZYGOTES and", "len(sites) > 99 and", _ANCHORED),
    ("simulation/individuals/_fitness.py", "exponent + constant + best", "exponent + best", _ANCHORED),
    # Fitting
    ("inference/measuring.py", "np.hypot(measurement_sd,", "np.add(measurement_sd,", "their_generations_errors"),
    ("inference/curves.py", "squares / self._repeats", "squares / len(values.T)", "complete_the_same_curves"),
    ("inference/check.py", "direction * _share(", "_share(", "stop_half_way"),
    ("inference/check.py", "np.minimum(at_most, at_least)", "at_most", "same_p_value"),
    ("inference/borrowing.py", "mean + (signs", "mean + 0 * (signs", "error_of_the_few_lines"),
    ("inference/bank.py", "np.array_split(values, 2)[half]", "values", "share_no_line"),
    ("inference/posterior.py", "- cloud) @ slopes", "- cloud) @ slopes / 2", "as_tight_as_the_data"),
    ("inference/region.py", "_MARGIN = 1.15", "_MARGIN = 0.8", "holds_the_draws"),
    ("inference/bands.py", "(1 - level) / 2", "1 - level", "bands_of_normal"),
    # One population
    ("exact/_one_population/zoom.py", "rest + below, rest + up_to", "rest + up_to, rest + up_to", "chance_at_an_atom"),
    ("exact/_one_population/mutations.py", "grid.least * least *", "1.02 * grid.least * least *", "over_a_density"),
    ("exact/covariance.py", "2) - means[:, :, None]", "2) + means[:, :, None]", "same_covariance"),
    # Scales
    ("theory/trait.py", "model.ploidy * model.theta", "model.theta", "twins_agree and explicit_mean"),
    (
        "exact/_census.py",
        "2 * diversity * substitution",
        "4 * diversity * substitution",
        "twins_agree and exact_trajectory",
    ),
    ("simulation/_moments.py", "self.squares / (self.count - 1)", "self.squares / self.count", "kept_replicates"),
]
FASTPATH_FAULTS = [
    Fault(" | ".join([file, right, wrong]), [(f"fastpath/{file}", right, wrong)], tests)
    for file, right, wrong, tests in _IN_FASTPATH
]
REFERENCE_FAULTS = [
    Fault(" | ".join(["reference", right, wrong]), [("reference/simulation/_individuals.py", right, wrong)], tests)
    for right, wrong, tests in (
        ("genome.morgans / genome", "1.02 * genome.morgans / genome", "slow_meiosis"),
        ("= self.random.randrange(2), [", "= 0, [", "slow_meiosis"),
        ("speed * self.generation", "speed * (self.generation - 1)", "anchor_holds and simulate_trait and reference"),
    )
]


def in_both_twins(name, file, tests, *, fastpath, reference):
    """Each twin has a list of texts and faulty texts."""
    changes = {"fastpath": fastpath, "reference": reference}
    edits = [(f"{twin}/{file}", *change) for twin in changes for change in changes[twin]]
    return Fault(name, edits, tests, "tests/anchors")


# The twins still agree after each of these, so only an anchor can catch it.
TWIN_FAULTS = [
    in_both_twins(
        "the sign in (6.1)",
        "theory/breeder.py",
        "response_from_variance",
        fastpath=[("* variance +", "* variance -")],
        reference=[("* variance +", "* variance -")],
    ),
    in_both_twins(
        "h² squared in (6.2)",
        "theory/breeder.py",
        "breeders_response or exponential_selection_response",
        fastpath=[("intensity * heritability", "intensity * heritability**2")],
        # The reference's (6.3) calls (6.2), and would otherwise part from its twin.
        reference=[
            ("intensity * heritability", "intensity * heritability**2"),
            ("breeders_response(heritability, selection", "breeders_response(mp.sqrt(heritability), selection"),
        ],
    ),
    in_both_twins(
        "h² squared in (6.3)",
        "theory/breeder.py",
        "exponential_selection_response",
        fastpath=[("heritability * (selection", "heritability**2 * (selection")],
        reference=[("breeders_response(heritability, selection", "breeders_response(heritability**2, selection")],
    ),
    in_both_twins(
        "2/Θ in (4.18)",
        "theory/stationary.py",
        "stationary_onset",
        fastpath=[("1 / model.theta", "2 / model.theta")],
        reference=[("1 / mp.mpf(model.theta)", "2 / mp.mpf(model.theta)")],
    ),
    in_both_twins(
        "a doubled rate in (3.5)",
        "theory/limit.py",
        "limit_cdf",
        fastpath=[("expm1(-survival * value)", "expm1(-2 * survival * value)")],
        reference=[("expm1(-survival * value)", "expm1(-2 * survival * value)")],
    ),
    in_both_twins(
        "ᾱ² for α_2(f) as the environmental variance in (6.5)",
        "theory/breeder.py",
        "matching_heritability",
        fastpath=[("moment(model.effects, 2)", "moment(model.effects, 1) ** 2")],
        reference=[("moment(model.effects, 2)", "moment(model.effects, 1) ** 2")],
    ),
    in_both_twins(
        "τ + 2 in (5.1)",
        "theory/segregating.py",
        "explicit_segregating",
        fastpath=[("time + 1, TIMES_AT_ONCE", "time + 2, TIMES_AT_ONCE")],
        reference=[("time + 1, time + 1", "time + 2, time + 2")],
    ),
]
FAULTS = FASTPATH_FAULTS + REFERENCE_FAULTS + TWIN_FAULTS
PROPERTIES = "tests/twins/test_formulas.py"
# A failed comparison counts, or the code's own estimate of its error. A fault that stops it from running does not.
NOTICED = r"^E +(assert |AssertionError|\S*Accuracy(Warning|Error))"


def run_pytest(copy, folder, tests):
    command = [sys.executable, "-m", "pytest", "-xq", "-m", "", folder, "-k", tests]
    return subprocess.run(command, cwd=copy, capture_output=True, text=True)


def verdict(fault):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(ROOT, Path(folder) / "copy", ignore=shutil.ignore_patterns(".*")))
        for file, right, wrong in fault.edits:
            source = copy / file
            source.write_text(source.read_text(encoding="utf-8").replace(right, wrong, 1), encoding="utf-8")
        if fault in TWIN_FAULTS and run_pytest(copy, PROPERTIES, fault.tests).returncode != 0:
            return "NOT THE SAME IN BOTH TWINS"
        outcome = run_pytest(copy, fault.folder, fault.tests)
    return "caught" if outcome.returncode == 1 and re.search(NOTICED, outcome.stdout, re.MULTILINE) else "MISSED"


def chosen(words):
    lists = {"fastpath": FASTPATH_FAULTS, "reference": REFERENCE_FAULTS, "twins": TWIN_FAULTS}
    faults, bounds = (lists[words[0]], words[1:]) if words and words[0] in lists else (FAULTS, words)
    return faults[slice(*map(int, bounds))] if bounds else faults


if __name__ == "__main__":
    failures = 0
    for fault in chosen(sys.argv[1:]):
        outcome = verdict(fault)
        failures += outcome != "caught"
        print(outcome, fault.name, sep=" | ", flush=True)
    sys.exit(bool(failures))
