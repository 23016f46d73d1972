"""Plants the same fault in both twins of each public function, one at a time, and checks that the anchors catch it.

Run by hand: `python -m tests.twin_faults`, with the names of functions to try only those. The faults are generated
from signatures and results: each field of a result, each argument and each field of a `Model` is distorted in turn.
"""

import collections
import contextlib
import dataclasses
import functools
import inspect
import pickle
import sys
import warnings
from collections.abc import Callable

import numpy as np

from reference.model import POISSON, Geometric, History, Mixture, Model, Table, Variants
from reference.model.domains import BY_NAME
from tests.anchors.anchor import BOTH, fields, public
from tests.anchors.catalogue import SUBJECTS, anchors_of
from tests.anchors.exclusions import EXCLUSIONS, reason_to_exclude

FORMULA_FACTOR, SIMULATOR_FACTOR = 1.001, 1.05
WHOLE = {name for name, domain in BY_NAME.items() if domain.whole} | {
    *("population_size", "size", "generations", "max_generations"),
    *("replicates", "seed", "threads", "first_sites", "oldest"),
}


@dataclasses.dataclass(frozen=True)
class Fault:
    function: str
    method: str | None
    place: str
    # From a function of a dictionary of arguments, and such a dictionary, to the faulty result.
    apply: Callable

    def __str__(self):
        return " | ".join(filter(None, [self.function, self.method, self.place]))


def scaled(value, factor):
    if isinstance(value, list):
        return [scaled(entry, factor) for entry in value]
    kind = np.asarray(value).dtype.kind
    if kind == "U":
        return np.char.upper(value)
    return np.logical_not(value) if kind == "b" else value * factor


def with_scaled_field(result, name, factor):
    if dataclasses.is_dataclass(result):
        return dataclasses.replace(result, **{name: scaled(getattr(result, name), factor)})
    changed = {key: scaled(value, factor) if key == name else value for key, value in fields(result).items()}
    return tuple(changed.values()) if isinstance(result, tuple) else changed.get("result", changed)


def with_scaled_attributes(value, names, factor):
    present = {name: old for name in names if (old := getattr(value, name, None)) is not None}
    new = {name: old + 1 if isinstance(old, int) else old * factor for name, old in present.items()}
    return dataclasses.replace(value, **new)


def with_scaled_part(name, factor, part):
    """A handful of individuals show only a coarse change, so their parameters are distorted by about a third."""
    return part and with_scaled_attributes(part, [name], factor)


def with_each_component(mixture, name, change):
    return Mixture([dataclasses.replace(part, **{name: change(getattr(part, name))}) for part in mixture.components])


def with_changed_column(table, name, change):
    """A history's first rows stay, as those of generation 0 must go on agreeing with the other arguments."""
    if getattr(table, name, None) is None:
        return table
    columns = {field.name: getattr(table, field.name) for field in dataclasses.fields(table)}
    kept = table.row_in(0) + 1 if isinstance(table, History) else 0
    return type(table)(**columns | {name: [*columns[name][:kept], *map(change, columns[name][kept:])]})


def larger_effects(effects, factor):
    if isinstance(effects, Mixture):
        return with_each_component(effects, "effects", lambda own: larger_effects(own, factor))
    if isinstance(effects, Table):
        return Table(scaled(list(effects.effects), factor), effects.weights)
    return with_scaled_attributes(effects, ["mean"], factor)


def reshaped_effects(effects, factor):
    if isinstance(effects, Mixture):
        return with_each_component(effects, "weight", lambda weight: weight**factor)
    if isinstance(effects, Table):
        return Table(effects.effects, [effects.weights[0] * factor, *effects.weights[1:]])
    return with_scaled_attributes(effects, ["shape", "sd"], factor)


def plus_one(value):
    return [entry + 1 for entry in value] if isinstance(value, list) else value + 1


def distortions(name, default, factor):
    """The ways to get the argument or field `name` wrong, by their place."""
    if name == "model":
        return {
            f"model.{place}": functools.partial(with_distorted_field, field.name, distort)
            for field in dataclasses.fields(Model)
            for place, distort in distortions(field.name, field.default, factor).items()
        }
    if name == "effects":
        return {
            "effects.scale": lambda effects: larger_effects(effects, factor),
            "effects.shape": lambda effects: reshaped_effects(effects, factor),
        }
    if name == "offspring":
        return {
            "offspring.family": lambda _: POISSON if default == POISSON else Geometric(),
            "offspring.parameter": lambda law: with_scaled_attributes(law, vars(law), factor),
        }
    if name in ("history", "variants"):
        changes = {"generations": plus_one, "sizes": plus_one, "frequencies": lambda share: min(share * factor**3, 1)}
        return {
            f"{name}.{column}": functools.partial(
                with_changed_column, name=column, change=changes.get(column, lambda value: value * factor)
            )
            for column in (field.name for field in dataclasses.fields(History if name == "history" else Variants))
        }
    if name == "standing":
        return {
            "standing.kind": lambda _: None,
            "standing.strength": lambda kind: kind and with_scaled_attributes(kind, ["strength"], factor),
        }
    if name in ("genome", "fitness"):
        parts = ["morgans", "chromosomes"] if name == "genome" else ["share", "start", "width", "speed", "exponent"]
        return {f"{name}.{part}": functools.partial(with_scaled_part, part, factor**6) for part in parts}
    if name == "environmental_variance":
        return {name: lambda variance: variance * factor**6}
    if name == "quantiles":
        return {name: lambda probabilities: [probability / factor for probability in probabilities]}
    if name == "burn_in":
        return {name: lambda _: 0}
    if name == "ploidy":
        return {name: lambda ploidy: 3 - ploidy}
    if name == "chain":
        return {name: {"reduced": "whole", "whole": "reduced"}.get}
    if isinstance(default, bool):
        return {name: lambda flag: not flag}
    return {name: plus_one if name in WHOLE else lambda value: value * factor}


def with_distorted_field(name, distort, model):
    return dataclasses.replace(model, **{name: distort(getattr(model, name))})


def faults_of(function, method, anchors):
    parameters = inspect.signature(public("fastpath", function)).parameters
    # A distribution is promised only to about 1%.
    factor = SIMULATOR_FACTOR if "seed" in parameters or "quantiles" in parameters else FORMULA_FACTOR

    def in_result(name):
        return lambda call, arguments: with_scaled_field(call(arguments), name, factor)

    def in_argument(name, distort):
        def apply(call, arguments):
            if arguments[name] is None or np.array_equal(distorted := distort(arguments[name]), arguments[name]):
                if "seed" in parameters:
                    raise LookupError("This anchor cannot show the fault, and simulating it would only take long.")
                return call(arguments)
            return call(arguments | {name: distorted})

        return apply

    # Only a result shows its fields, so a function without an anchor counts as having one field.
    results = [anchor.result("fastpath") for anchor in anchors if "fastpath" in anchor.twins] or [None]
    for name in dict.fromkeys(name for result in results for name in fields(result)):
        yield Fault(function, method, "result" if name == "result" else f"result.{name}", in_result(name))
    for name, parameter in parameters.items():
        for place, distort in distortions(name, parameter.default, factor).items() if name != "method" else ():
            yield Fault(function, method, place, in_argument(name, distort))


@functools.cache
def simulated_once(simulator, pickled_arguments):
    """Each field of a result is distorted in turn, and a seeded simulation would give the same result each time."""
    return simulator(**pickle.loads(pickled_arguments))


def faulty(original, fault):
    signature = inspect.signature(original)

    @functools.wraps(original)
    def slipped(*args, **kwargs):
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        if bound.arguments.get("method") != fault.method:
            return original(*args, **kwargs)
        if "seed" in bound.arguments and fault.place.startswith("result"):
            return fault.apply(lambda arguments: simulated_once(original, pickle.dumps(arguments)), bound.arguments)
        return fault.apply(lambda arguments: original(**arguments), bound.arguments)

    return slipped


@contextlib.contextmanager
def planted(fault):
    """Replaces the function in every module of either twin that holds it, so that its callers see the fault too."""
    holders = []
    for twin in BOTH:
        original = public(twin, fault.function)
        modules = [module for name, module in sys.modules.items() if name.partition(".")[0] == twin]
        slipped = faulty(original, fault)
        holders += [
            (module, name, original, slipped)
            for module in modules
            for name, value in vars(module).items()
            if value is original
        ]
    try:
        for module, name, _, slipped in holders:
            setattr(module, name, slipped)
        yield
    finally:
        for module, name, original, _ in holders:
            setattr(module, name, original)


def fails_its_comparison(anchor, twin):
    """A crash, a warning or a refusal is no evidence that the anchor would see a wrong number."""
    try:
        result = anchor.result(twin)
    except Exception:
        return False
    try:
        anchor.compare(result, anchor.expected)
    except Exception as error:
        return isinstance(error, AssertionError)
    return False


def is_caught(fault, anchors):
    with planted(fault):
        return any(fails_its_comparison(anchor, twin) for twin in BOTH for anchor in anchors if twin in anchor.twins)


def verdict(fault, anchors):
    """Excluded distortions are tried as well, as an anchor that sees one refutes the reason for excluding it."""
    if reason_to_exclude(fault.function, fault.method, fault.place):
        return "WRONGLY EXCLUDED" if is_caught(fault, anchors) else "excluded"
    return "caught" if is_caught(fault, anchors) else "MISSED"


def run(anchors_by_subject):
    """Prints what is wrong and the counts, and returns the exit status."""
    counts, reasons = collections.Counter(), collections.Counter()
    with warnings.catch_warnings(action="error"):
        for anchors in anchors_by_subject.values():
            for anchor in anchors:
                for twin in anchor.twins:
                    anchor.check(twin)
        for subject, anchors in anchors_by_subject.items():
            for fault in faults_of(*subject, anchors):
                outcome = verdict(fault, anchors)
                counts[outcome] += 1
                if outcome == "excluded":
                    reasons[reason_to_exclude(*subject, fault.place)] += 1
                elif outcome != "caught":
                    print(outcome, fault, sep=" | ", flush=True)
    for reason in filter(reasons.get, EXCLUSIONS):
        print(f"{reasons[reason]:4} excluded: {reason}")
    functions = {function for function, _ in anchors_by_subject}
    print(
        f"{len(functions)} functions ({len(anchors_by_subject)} with their methods), "
        f"{counts['caught'] + counts['MISSED']} faults, {counts['caught']} caught, {counts['MISSED']} missed, "
        f"{counts['excluded']} excluded"
    )
    return int(counts["MISSED"] + counts["WRONGLY EXCLUDED"] > 0)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {function for function, _ in SUBJECTS}:
        sys.exit(f"not public functions: {', '.join(sorted(unknown))}")
    chosen = [subject for subject in SUBJECTS if subject[0] in sys.argv[1:]] or SUBJECTS
    sys.exit(run({subject: anchors_of(*subject) for subject in chosen}))
