"""No function of either twin ignores a part of a model that its method has not declared."""

import inspect
from dataclasses import dataclass, fields, make_dataclass, replace

import pytest

import fastpath
import reference
from polyadapt.settings.names import SETTINGS
from reference.model import Component, Equal, Exponential, Geometric, InputError, Model, Poisson
from reference.model.domains import ANY
from reference.model.parameters import Checked, Parameter, Part, check_declarations, declare
from reference.model.population import PARTS, TABLES
from reference.model.scopes import EXACT, SCOPES, SIMULATION, THEORY

SCALARS = {"population_size": 20, "selection": 0.1, "theta": 1}


@dataclass(frozen=True, kw_only=True)
class WiderModel(Model):
    forgotten: float = 0.5


@dataclass(frozen=True, kw_only=True)
class WiderEffects(Exponential):
    forgotten: float = 0.5


@dataclass(frozen=True, kw_only=True)
class WiderOffspring(Poisson):
    forgotten: float = 0.5


WIDER = {
    "model": [
        WiderModel(**SCALARS, forgotten=0.1),
        Model(**SCALARS, effects=WiderEffects(forgotten=0.1)),
        Model(**SCALARS, offspring=WiderOffspring(forgotten=0.1)),
    ],
    "effects": [WiderEffects(forgotten=0.1)],
    "offspring": [WiderOffspring(forgotten=0.1)],
}
TAKING_A_MODEL_OR_PART = [
    (name, argument)
    for name in fastpath.__all__
    for argument in inspect.signature(getattr(fastpath, name)).parameters
    if argument in WIDER
]


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
@pytest.mark.parametrize(("name", "argument"), TAKING_A_MODEL_OR_PART)
def test_a_field_that_no_method_declares_is_refused(twin, name, argument):
    function = getattr(twin, name)
    plain = {
        "model": Model(**SCALARS),
        "effects": Equal(),
        "offspring": Poisson(),
        "population_size": 20,
        "replicates": 2,
    }
    needed = {
        one.name: plain.get(one.name, 1)
        for one in inspect.signature(function).parameters.values()
        if one.default is one.empty
    }
    for wider in WIDER[argument]:
        with pytest.raises(InputError, match=r"cannot honour forgotten = 0\.1.*No method honours"):
            function(**needed | {argument: wider})


def test_a_field_at_its_default_is_the_papers_model():
    assert fastpath.explicit_mean(WiderModel(**SCALARS), 5) == fastpath.explicit_mean(Model(**SCALARS), 5)


def test_a_refusal_names_the_methods_that_honour_the_whole_model():
    model = Model(**SCALARS, offspring=Geometric())
    assert THEORY.refusal(model) is None
    for scope in (EXACT, SIMULATION):
        assert scope.refusal(model) == (
            f"{scope.name} cannot honour offspring = Geometric(). The default is Poisson(). "
            "Use the branching or explicit method."
        )
    assert "No method" in EXACT.refusal(WiderModel(**SCALARS, offspring=Geometric(), forgotten=0))


def test_a_kind_that_derives_from_another_needs_its_own_place_in_a_scope(monkeypatch):
    part = PARTS["effects"]
    monkeypatch.setitem(PARTS, "effects", replace(part, kinds={**part.kinds, "wider": WiderEffects}))
    assert PARTS["effects"].kind_of(WiderEffects()) == "wider"
    assert "cannot honour effects = WiderEffects" in THEORY.refusal(WiderEffects(), "effects")


@pytest.mark.parametrize(
    ("name", "bases", "message"),
    [
        ("shape", (Checked,), "already a setting of effects"),
        ("theta", (Checked,), "of the model"),
        ("rate", (), "Checked"),
    ],
)
def test_a_faulty_declaration_is_refused(name, bases, message):
    field = declare(Parameter(domain=ANY, default=1.0, symbol="x"))
    kind = make_dataclass("Growing", [(name, float, field)], bases=bases, frozen=True)
    part = declare(Part(kinds={"growing": kind}, default=kind(), examples="Growing()"))
    with pytest.raises(TypeError, match=message):
        check_declarations(make_dataclass("Wider", [("growth", kind, part)], bases=(Model,), frozen=True, kw_only=True))


def test_scopes_list_only_what_a_model_has_and_every_field_is_declared():
    kinds = {f"{kind} {name}" for name, part in PARTS.items() for kind in part.kinds}
    numbers = {name for name, declared in SETTINGS.items() if not isinstance(declared, Part)}
    numbers |= {*TABLES, "weight", *(f"negative {name}" for name, declared in SETTINGS.items() if declared.signed)}
    assert [scope.honoured - kinds - numbers for scope in SCOPES] == [set()] * len(SCOPES)
    types = [Model, Component, *(rows.kind for rows in TABLES.values())]
    types += [kind for part in PARTS.values() for kind in part.kinds.values() if kind is not type(None)]
    assert [field.name for kind in types for field in fields(kind) if not field.metadata] == []


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
def test_until_mean_is_another_name_for_target(twin):
    model = Model(**SCALARS, effects=Equal())
    for function in (twin.time_to_mean, twin.response_pattern):
        assert function(model, until_mean=0.2) == function(model, target=0.2) != function(model, 0.3)
    ends = [twin.simulate_until_mean(model, replicates=3, seed=1, **{name: 2}) for name in ("until_mean", "target")]
    assert list(ends[0]["generation"]) == list(ends[1]["generation"])
    with pytest.raises(InputError, match="two names of one value"):
        twin.time_to_mean(model, 1, until_mean=2)
