"""A model comes back whole from its record, or not at all."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyadapt
from polyadapt import Equal, InputError, Model, model_of, repeat
from polyadapt.display.titles import describe
from polyadapt.settings.conversion import model_from, settings_of
from tests.polyadapt.commands import piped, run
from tests.ranges import strategy, wider_models

SCALARS = {"population_size": 50, "selection": 0.1, "theta": 0.5}
MODEL = Model(**SCALARS, effects=Equal())
_SIZE = st.floats(1e-3, 1e3)
MODELS = st.builds(
    Model,
    population_size=st.integers(2, 10**10),
    selection=st.floats(0, 10),
    theta=st.floats(0, 1e6),
    ploidy=st.sampled_from([1, 2]),
    effects=st.one_of(
        *(st.builds(kind, mean=_SIZE) for kind in (Equal, polyadapt.Exponential, polyadapt.HalfNormal)),
        st.builds(polyadapt.Gamma, mean=_SIZE, shape=_SIZE),
        st.builds(polyadapt.Table, st.tuples(_SIZE, _SIZE), st.none() | st.tuples(_SIZE, _SIZE)),
    ),
    offspring=st.one_of(
        st.sampled_from([polyadapt.Poisson(), polyadapt.Geometric(), polyadapt.Haldane()]),
        st.builds(polyadapt.FractionalLinear, rho=_SIZE),
        st.builds(polyadapt.FractionalLinear, variance=_SIZE),
        st.builds(polyadapt.Binomial, trials=st.integers(2, 99)),
        st.builds(polyadapt.NegativeBinomial, dispersion=_SIZE),
        st.builds(polyadapt.Haldane, rho=_SIZE),
    ),
)


@given(MODELS | strategy(wider_models()))
def test_a_model_is_rebuilt_from_its_settings(model):
    assert model_from(settings_of(model)) == model


@pytest.mark.parametrize("extra", [{"epistasis": 0.1}, {"mating": "selfing"}, {"effects_file": "unread.csv"}])
def test_an_unknown_setting_is_refused(extra):
    with pytest.raises(InputError, match=f"does not know '{next(iter(extra))}'"):
        model_from(SCALARS | extra)


@pytest.mark.parametrize(
    "make",
    [
        lambda: polyadapt.predict(MODEL, [5]),
        lambda: polyadapt.absorbed(0.1, [5], population_size=20),
        lambda: polyadapt.simulate_branching(0.1, [5], replicates=5),
        lambda: polyadapt.surviving_distribution(polyadapt.simulate_locus(1, [2], population_size=20, replicates=50)),
    ],
)
def test_a_later_releases_result_is_not_repeated_as_another_model(make):
    result = make()
    assert repeat(result.assign_attrs(note="mine")).equals(result)
    with pytest.raises(InputError, match="'epistasis'"):
        repeat(result.assign_attrs(epistasis=0.1))
    with pytest.raises(InputError, match=r"'mating'.*Upgrade polyadapt"):
        repeat(result.assign_attrs(mating="selfing", later_settings="mating"))
    with pytest.raises(InputError, match=r"'mating'.*Upgrade to 99\.0"):
        repeat(result.assign_attrs(mating="selfing", version="99.0"))


def test_text_that_a_user_adds_to_a_result_only_warns():
    with pytest.warns(UserWarning, match="takes it for a note"):
        assert model_of(polyadapt.predict(MODEL, [5]).assign_attrs(lab="Vienna", study="pilot")) == MODEL


def test_a_studys_record_is_not_taken_for_one_model(tmp_path):
    result = polyadapt.study({"generations": 2, "model": SCALARS | {"effects": "equal", "ploidy": [1, 2]}}, tmp_path)
    with pytest.raises(InputError, match="several models"):
        model_from(result.attrs)
    assert model_from(result.attrs | {"ploidy": 1}) == MODEL


def test_titles():
    model = Model(**SCALARS, ploidy=2, effects=polyadapt.Gamma(shape=2), offspring=polyadapt.Haldane())
    assert describe(settings_of(model)) == (
        "N = 50 diploids, s = 0.1, Θ = 0.5, gamma effects (mean 1, shape 2), haldane offspring (rho 2)"
    )
    assert describe({"ploidy": 2, "effects": "lognormal"}, {"replicate": 3}) == "diploids, lognormal effects"
    assert (
        describe({"theta": 1, "run": 3, "mating": "selfing", "later_settings": "mating"}) == "Θ = 1, mating = 'selfing'"
    )


def test_until_mean_is_another_name_for_target():
    assert polyadapt.pattern(MODEL, until_mean=2).identical(polyadapt.pattern(MODEL, target=2))
    by_name = polyadapt.simulate_until_mean(MODEL, until_mean=2, replicates=3, seed=1)
    assert by_name.identical(polyadapt.simulate_until_mean(MODEL, target=2, replicates=3, seed=1))
    command = "pattern -N 50 -s 0.1 --theta 0.5 --effects equal"
    assert piped(f"{command} --until-mean 2").equals(piped(f"{command} --target 2"))
    assert piped(f"{command} --until-mean 2")["target"].tolist() == [2]
    assert run(f"{command} --until-mean 2 --target 3").exit_code == 2


def test_a_warning_from_pattern_points_at_its_caller():
    with pytest.warns(polyadapt.RangeWarning) as caught:
        polyadapt.pattern(Model(**SCALARS | {"selection": 0.001}), until_mean=1, method="explicit")
    assert caught[0].filename == __file__
