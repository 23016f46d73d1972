"""A worker's answer is stored only if it shows that the worker computed the very task that it was given."""

import json
from concurrent.futures import Future

import pytest

import polyadapt
from polyadapt.analyses.methods import METHODS
from polyadapt.results.archives import ArrayArchive, unpacked
from polyadapt.studies import running, work
from polyadapt.studies.cost import all_pieces
from polyadapt.studies.parsing import plan_of_record, read_plan
from tests.folders import RELEASED

MODEL = {"population_size": 50, "selection": 0.1, "theta": 1, "effects": "equal", "negative_share": 0.5}


def recorded_plan(release):
    return plan_of_record(json.loads((RELEASED / f"{release}-study-keys.json").read_text())["study"])


@pytest.fixture
def no_computing(monkeypatch):
    for method in METHODS.values():
        monkeypatch.setattr(type(method), "compute", lambda *_: {})


@pytest.mark.parametrize("release", ["5f6b100", "4f79611"])
def test_every_kind_of_model_reaches_a_worker_whole(no_computing, release):
    plan = recorded_plan(release)
    for piece in all_pieces(plan, {}):
        assert work.fault_of(work.answer(work.request_for(plan, piece), 1), plan, piece) is None


def test_a_default_that_is_written_as_minus_zero_is_no_misunderstanding(no_computing):
    plan = read_plan({"generations": 3, "model": MODEL | {"negative_share": -0.0}})
    (piece,) = all_pieces(plan, {})
    assert work.fault_of(work.answer(work.request_for(plan, piece), 1), plan, piece) is None


def misreadings(asked, table):
    """The request with one thing in it left out or altered."""
    for name in asked["model"]:
        yield name, asked | {"model": {key: value for key, value in asked["model"].items() if key != name}}, table
    for name, rows in table.items():
        yield name, asked, table | {name: rows * 2}
    mixture = asked["model"]["mixture"].replace('"dominance": 0.7', '"dominance": 0.5')
    yield "a class's dominance", asked | {"model": asked["model"] | {"mixture": mixture}}, table
    others = {"generations": [6], "until_mean": 1, "max_generations": 9, "seed": 1, "replicates": [0, 3]}
    for name, value in (others | {"method": "exact"}).items():
        yield name, asked | {name: value}, table


def test_whatever_a_worker_misreads_is_noticed(no_computing):
    plan = recorded_plan("4f79611")
    piece = next(one for one in all_pieces(plan, {}) if one.replicates and len(one.case.model.components) == 2)
    unnoticed = [
        name
        for name, asked, table in misreadings(*unpacked(work.request_for(plan, piece)))
        if work.fault_of(work.answer(ArrayArchive(asked, table).packed(), 1), plan, piece) is None
    ]
    # The model is the same without these: the history gives the size, Poisson is the default, and a map recombines.
    assert unnoticed == ["population_size", "offspring", "genome"]


def without_negative_share(request):
    asked, table = unpacked(request)
    asked["model"].pop("negative_share", None)
    return work.answer(ArrayArchive(asked, table).packed(), 1)


def without_proof(request):
    header, arrays = unpacked(work.answer(request, 1))
    del header["task_digest"]
    return ArrayArchive(header, arrays).packed()


@pytest.mark.parametrize(
    ("worker", "statuses"), [(without_negative_share, ["ok", "failed"]), (without_proof, ["failed", "failed"])]
)
def test_such_an_answer_is_not_stored_though_its_version_is_right(tmp_path, monkeypatch, worker, statuses):
    def submit(_, request):
        outcome = Future()
        outcome.set_result(worker(request))
        return outcome

    monkeypatch.setattr(running.LocalWorkers, "submit", submit)
    with pytest.warns(polyadapt.AccuracyWarning, match="did not show that it understood.*Install the same"):
        result = polyadapt.study({"generations": [20], "model": MODEL | {"negative_share": [0, 0.5]}}, tmp_path)
    assert result["status"].values.ravel().tolist() == statuses
    assert result["mean"].count() == len(list(tmp_path.glob("*/*/*.npz"))) == statuses.count("ok")
