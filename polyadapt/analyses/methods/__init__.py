"""The methods that studies and `compare` can use, by name."""

from polyadapt.analyses.methods.interface import Method, Question
from polyadapt.analyses.methods.predicted import Approximation, Exact
from polyadapt.analyses.methods.simulated import Simulation

__all__ = ["METHODS", "Method", "Question"]

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Exact("exact"),
        Approximation("branching", seconds_per_effect=4e-4, curves_per_search=3),
        Approximation("explicit", seconds_per_effect=3e-5, curves_per_search=6),
        Simulation("simulation"),
    )
}
