"""What the declarations and checks of a model cost."""

import fastpath
from polyadapt import Gamma, Model, estimate_study
from reference.model.scopes import THEORY

SCALARS = {"population_size": 10**4, "selection": 0.1, "theta": 0.5}


def test_scope_check(timed):
    model = Model(**SCALARS, effects=Gamma(shape=2))
    formula = ("explicit_mean", lambda: fastpath.explicit_mean(model, 100), 1)
    fastpath.explicit_mean(model, 100)
    timed(lambda: [THEORY.check(model) for _ in range(1000)], points=1000, baseline=formula)


def test_dry_run_per_case(timed):
    grid = {name: {"from": 0.01, "to": 1, "count": 100} for name in ("selection", "theta")}
    timed(lambda: estimate_study({"generations": 300, "model": SCALARS | grid}), points=100**2, rounds=3)
