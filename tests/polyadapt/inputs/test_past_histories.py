"""Tables that count time before the present, and the words in a history's headings.

The tables are made up, in the forms of IBDNe, GONE, SMC++, Stairway Plot and MSMC.
"""

import math
import warnings
from fractions import Fraction
from pathlib import Path

import demes
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polyadapt
from polyadapt import History, InputError, read_history
from tests.polyadapt.commands import piped, run
from tests.polyadapt.inputs.saving import WAYS, rows_of
from tests.ranges import examples

IBDNE = "GEN NE LWR-95%CI UPR-95%CI / 0 2.00E4 1.5E4 2.6E4 / 30 200 180 230"
GROWTH = History([0, 21], [200, 20_000])  # from an onset of 50
# Each has its options, beside the onset.
PROGRAMS = [
    (IBDNE, {}),
    ("GEN NE / 0 2.00E4 / 30 200", {}),
    ("Generations (in the past)|Ne / 0|20000 / 30|200", {}),
    ("generationsago Ne / 0 20000 / 30 200", {}),
    ("generation Ne Ne_low Ne_high / 0 20000 1 1e5 / 30 200 1 1e5", {}),
    ("generations_ago size / 30 200 / 0 20000", {}),
    ("generation|size|note / 0|20000|today / 30|200|about 750 years ago", {}),
    ("Generation Geometric_mean / 1 19999.5 / 30 200.25", {}),
    ("Generation Ne_diploids / 1 19999.5 / 30 200.25", {}),
    (
        "label x y plot_type plot_num / a 0.0 20000.25 path 0 / a 29.5 200.25 path 0",
        {"time_column": "x", "size_column": "y"},
    ),
    (
        "year Ne_median Ne_97.5% / 1.5E-300 20000 3E4 / 30 20000 3E4 / 30 200 300 / 90 200 300",
        {"time_column": "year", "generation_time": 1},
    ),
]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=WAYS)
def saved(request):
    def save(table):
        Path("t").write_bytes(WAYS[request.param](rows_of(table)))
        return "t"

    return save


def written(text):
    Path("t").write_text(text, encoding="utf-8")
    return "t"


@pytest.mark.parametrize(("table", "options"), PROGRAMS)
def test_a_table_of_the_past_needs_an_onset_and_is_then_turned(saved, table, options):
    assert read_history(saved(table), onset=50, **options) == GROWTH
    columns = {name: value for name, value in options.items() if name.endswith("_column")}
    for chosen in ({}, columns):
        with pytest.raises(InputError, match="--onset"):
            read_history("t", **chosen)


@pytest.mark.parametrize(
    "text",
    [
        "# generations before present\ngeneration,Ne\n0,20000\n30,200",
        "generation,Ne\n0,20000\n30,200\n# time runs backwards",
        "From SMC++\ngeneration,Ne\n0,20000\n30,200",
    ],
)
def test_a_title_or_a_comment_is_a_sign_unless_the_heading_overrules_it(text):
    with pytest.raises(InputError, match=r"seems to count time backwards.* 'generation \(forwards\)'"):
        read_history(written(text))
    assert read_history("t", onset=50) == GROWTH
    forwards = text.replace("generation,", "generation (forwards),")
    assert read_history(written(forwards)) == History([0, 30], [20_000, 200])
    with pytest.raises(InputError, match="its heading says 'forwards'"):
        read_history("t", onset=50)


@pytest.mark.parametrize(
    "text",
    [
        "# the size before the crash; it grows back in the pasture. 5000 bp\ngeneration,size\n0,1235\n30,87",
        "generation,Ne\n0,1234.5\n30,87.46",
        "Generation (since onset);N (diploid individuals)\n0;1.235\n30;87,25",
    ],
)
def test_a_table_that_counts_forwards(text):
    assert read_history(written(text)) == History([0, 30], [1235, 87])


@pytest.mark.parametrize(
    "heading", ["Ne (thousands)", "Ne (×1000)", "N [10^3]", "size (k)", "Ne (log10)", "size (2N)", "size %", "N ('000)"]
)
def test_scaled_sizes_are_refused(saved, heading):
    for options in ({}, {"size_column": heading}, {"onset": 5}):
        with pytest.raises(InputError, match="must hold numbers of individuals, but its heading says"):
            read_history(saved(f"generation|{heading} / 0|20 / 30|5"), **options)


@pytest.mark.parametrize("headings", ["generation|selection (%)", "generation|s (2Ns)", "generation (thousands)|s"])
def test_scaled_times_and_selection_are_refused(saved, headings):
    with pytest.raises(InputError, match="but its heading says"):
        read_history(saved(f"{headings} / 0|5 / 30|2"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("generation,Ne (Tausend)\n0,20", {}, "'tausend' in the heading"),
        ("generation,Ne_Tausend\n0,20", {"size_column": 2}, "'tausend' in the heading"),
        ("generation,Ne,s\n0,20.000,0.1", {}, "'20.000' is read as 20"),
        ("time,N,gradient\n0,20,0.1", {"time_column": "time"}, "'gradient' is not used"),
        ("# Ne in thousands\ngeneration,Ne\n0,20", {}, "speaks of a scale"),
        ("time,Ne\n1950,1000\n2010,50", {"onset": 60}, "looks like calendar years"),
        ("generation,Ne\n0,20.000", {}, "'20.000' is read as 20"),
        ("year,Ne\n0,20", {"time_column": 1, "onset": 5}, "counts years.* --generation-time"),
        ("generation,Ne\n0,900\n3.2,5\n3.7,900", {"onset": 5}, "the size 5 falls between two generations"),
    ],
)
def test_a_doubt_is_a_warning(text, options, message):
    with pytest.warns(UserWarning, match=message):
        read_history(written(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,Ne\n0,10\n9,20\n0,30\n9,40", {"onset": 5}, "in order.* several populations"),
        ("time,Ne\n0,10\n0,30\n9,20\n9,40", {"onset": 5}, "each time may have one row"),
        ("time,Ne\n-9,10\n0,20", {"onset": 5}, "line 2: .* at least 0"),
        ("time,Ne\n0,10\n2e-6,20", {"onset": 5}, "spans 2e-06 generations"),
        ("time,lambda\n0,10\n9,20", {"onset": 5, "size_column": 2}, "its heading says 'lambda'"),
        ("time,Ne\n0,10", {"onset": -1}, "onset must be"),
        ("time,Ne\n0,10", {"onset": 5, "generation_time": 0}, "generation_time must be"),
        ("generation,Ne\n0,10", {"generation_time": 25}, "applies only with an onset"),
        ("generation,Ne\n0,10", {"onset": 5, "generation_time": 25}, "counts generations already"),
        ("time,y\n0,10", {"onset": 5}, "If 'y' holds numbers of individuals, .* --size-column"),
        ("time_units: generations\ndemes: []", {"size_column": 2}, "size_column applies only to a table"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read_history(written(text), **options)


def test_an_error_in_a_demes_model_keeps_its_reason():
    epochs = "[{start_size: 1000, end_time: 10}, {start_size: 100, end_time: 50}, {start_size: 2000}]"
    with pytest.raises(InputError, match=r"invalid epoch.*start_time.*end_time"):
        read_history(written(f"time_units: generations\ndemes: [{{name: a, epochs: {epochs}}}]"), onset=5)


@examples(200)
@given(
    rows=st.dictionaries(st.integers(1, 400), st.integers(4, 60), min_size=1, max_size=8),
    onset=st.integers(0, 500),
    length=st.sampled_from([1, 4, 10, 25]),
    is_descending=st.booleans(),
)
def test_each_generation_has_the_row_of_its_time(rows, onset, length, is_descending):
    """Times are in tenths and sizes in halves, so that the test's own arithmetic is exact."""
    rows = sorted((rows | {0: 7, 999: 31}).items(), reverse=is_descending)
    times, sizes = [time / 10 for time, _ in rows], [size / 2 for _, size in rows]
    builder = demes.Builder(time_units="years", generation_time=length / 10)
    epochs = [{"start_size": size / 2, "end_time": time / 10} for time, size in sorted(rows, reverse=True)]
    builder.add_deme("a", epochs=epochs)
    with warnings.catch_warnings(action="ignore"):  # Some rows fall between two generations.
        history = History.from_past(times, sizes, sizes, onset=onset / 10, generation_time=length / 10)
        of_demes = History.from_demes(builder.resolve(), onset=onset / 10)
    for generation in range(-1000 // length - 2, 500 // length + 3):
        _, size = max(row for row in rows if row[0] <= max(onset - generation * length, 0))
        row = history.row_in(generation)
        assert history.sizes[row] == math.floor(Fraction(size + 1, 2)) == of_demes.sizes[of_demes.row_in(generation)]
        assert history.selection[row] == size / 2


def test_the_options_reach_commands_model_files_and_studies():
    Path("ne").write_bytes(WAYS["commas"](rows_of(IBDNE)))
    model = "--ploidy 2 -s 0.1 --theta 1 --effects equal --generations 60"
    assert piped(f"predict {model} --history ne --onset 0").equals(piped(f"predict {model} -N 20000"))
    written("x,y\n0,30\n60,10")
    flags = "--history t --onset 100 --time-column x --size-column 2 --generation-time 2"
    assert run(f"absorption --advantage 0.1 --generations 3 {flags} -o r.json").exit_code == 0
    assert polyadapt.load("r.json").attrs["history_generations"] == [0, 21]
    settings = {"history": "t", "onset": 100, "time_column": "x", "size_column": 2, "generation_time": 2}
    settings |= {"selection": 0.1, "theta": 1}
    Path("m.toml").write_text("\n".join(f"{key} = {value!r}" for key, value in settings.items()))
    assert polyadapt.read_model("m.toml").history == History([0, 21], [10, 30])
    polyadapt.study({"generations": 3, "model": settings | {"onset": [0, 100]}}, "out", workers=1)
    Path("t").unlink()
    assert [polyadapt.model_of(polyadapt.load("out").sel(onset=one)).population_size for one in (0, 100)] == [30, 10]
