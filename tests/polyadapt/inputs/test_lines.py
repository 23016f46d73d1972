"""Tables of observed lines, as people keep them."""

import logging

import pandas as pd
import pytest

from polyadapt import InputError, read_lines

ROWS = [(0, "A", 0.5), (10, "A", 1.5), (20, "A", 2.25), (0, "B", -0.5), (10, "B", 0.75), (20, "B", 3.5)]
LONG = "generation,line,mean\n" + "".join(f"{generation},{line},{mean}\n" for generation, line, mean in ROWS)
WIDE = "generation,A,B\n0,0.5,-0.5\n10,1.5,0.75\n20,2.25,3.5\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "lines.csv").write_text(text, encoding="utf-8")
        return read_lines(tmp_path / "lines.csv", **options)

    return read


def rows_of(table):
    return sorted(table[["generation", "line", "mean"]].itertuples(index=False, name=None))


def with_column(text, heading, cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(text.splitlines(), [heading, *cells], strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LONG, {}),
        (WIDE, {}),
        ("Selection for weight\n\n" + WIDE.replace(",", ";").replace(".", ","), {}),
        (LONG.replace("generation,line,mean", "Gen,Population,Body weight (g)"), {}),
        (LONG.replace("generation,line,mean", "time,replicate,value").replace(",", " "), {}),
        (LONG.replace("generation,line,mean", "cycle,jar,wt"), {"generation_column": "cycle", "line_column": "jar"}),
        (LONG.replace("generation,line,mean", "a,b,c"), {"generation_column": 1, "line_column": 2, "mean_column": 3}),
        (with_column(WIDE, "Mean", [0, 1.125, 2.875]), {}),
        (with_column(WIDE, "notes", ["", "fridge broke", ""]), {}),
        (with_column(WIDE, "C", [7.5, 8.5, 9.5]), {"mean_column": ["A", "B"]}),
        (with_column(LONG, "n", [20] * 6), {}),
        (with_column(LONG + "0,C,9.5\n", "diet", [*"xxxxxx", "y"]), {"where": "diet=x"}),
        (LONG + "30,A,9.5\n", {"where": "generation<=20"}),
        ('"generation" "A" "B"\n"1" 0 0.5 -0.5\n"2" 10 1.5 0.75\n"3" 20 2.25 3.5\n', {}),
        (
            '"generation" "line" "mean"\n' + "".join(f'"{k + 1}" {g} "{n}" {m}\n' for k, (g, n, m) in enumerate(ROWS)),
            {},
        ),
        (pd.DataFrame(ROWS, columns=["generation", "line", "mean"]).to_csv(), {}),
        ("line,0,10,20\nA,0.5,1.5,2.25\nB,-0.5,0.75,3.5\n", {}),
        ("Stock\tG0\tG10\tG20\nA\t0.5\t1.5\t2.25\nB\t-0.5\t0.75\t3.5\n", {}),
    ],
)
def test_layouts_give_the_same_lines(read, text, options):
    assert rows_of(read(text, **options)) == sorted(ROWS)


def test_workbooks_and_data_frames_give_the_same_lines(tmp_path):
    long = pd.DataFrame(ROWS, columns=["generation", "line", "mean"])
    wide = long.pivot(index="generation", columns="line", values="mean")
    with pd.ExcelWriter(tmp_path / "lines.xlsx") as book:
        pd.DataFrame({"about": ["flies"]}).to_excel(book, sheet_name="notes", index=False)
        wide.to_excel(book, sheet_name="means")
    for data in (tmp_path / "lines.xlsx", long, wide, wide.T, long.set_index(["line", "generation"])):
        assert rows_of(read_lines(data)) == sorted(ROWS)


@pytest.mark.parametrize("names", [("2", "1"), ("Ara-1", "Ara+1"), ("line 1 (high)", "line 1 (low)"), ("A", "A")])
def test_any_headings_can_name_lines(read, names):
    renamed = dict(zip("AB", names, strict=True))
    expected = sorted((generation, renamed[line], mean) for generation, line, mean in ROWS)
    assert rows_of(read(WIDE.replace("A,B", ",".join(names)))) == expected


def test_standard_errors_go_with_their_values(read):
    assert read(with_column(LONG, "SE", [1, 2, 3, 4, 5, 6]))["se"].tolist() == [1, 2, 3, 4, 5, 6]
    assert not read(with_column(LONG, "se", [1] * 6), se_column="none")["se"].any()
    wide = with_column(with_column(WIDE, "B_se", [4, 5, 6]), "A se", [1, 2, 3])
    assert read(wide)["se"].tolist() == [1, 2, 3, 4, 5, 6]


def test_gaps_and_rows_that_are_left_out_are_told_even_without_a_log(read, caplog):
    assert len(read(WIDE.replace("1.5", "-").replace(",3.5", ","))) == 4
    assert len(read(LONG.replace("10,B", ",B"), skip_missing=True)) == 5
    assert [record.getMessage() for record in caplog.records if record.levelno == logging.WARNING] == [
        "note: 2 gaps without a value, first in line 3 of the table",
        "note: left out 1 value without the generation, first in line 6 of the table",
    ]


def test_assays_may_stand_side_by_side(read):
    again = [(generation, line, mean + 10) for generation, line, mean in ROWS]
    text = with_column(LONG.replace("mean", "w (assay 1)"), "w (assay 2)", [mean for _, _, mean in again])
    assert rows_of(read(text)) == sorted(ROWS + again)
    with pytest.warns(UserWarning, match="taken for repeated assays of the line"):
        assert rows_of(read(text.replace("assay", "rep"), mean_column=[3, 4])) == sorted(ROWS + again)


TWO_DIETS = with_column(LONG + LONG.partition("\n")[2], "diet", "xxxxxxyyyyyy")


def test_several_columns_can_name_a_line(read):
    assert set(read(TWO_DIETS, line_column=["diet", "line"])["line"]) == {"x A", "x B", "y A", "y B"}
    assert len(read(TWO_DIETS.replace("diet", "assay"))) == 12


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TWO_DIETS, "rows that differ in 'diet'.*repeated assays"),
        (TWO_DIETS.replace("diet", "replicate").replace("x", "1").replace("y", "2"), "rows that differ in 'replicate'"),
        (with_column(LONG + "0,C,1.5\n10,C,2.5\n", "ploidy", "11111122"), "the lines differ in 'ploidy'"),
        (WIDE.replace("B", "Control"), "'Control' would be fitted as a replicate"),
        (with_column(WIDE, "C", [0.5, "dead", "dead"]), "'C' has numbers, but is left out"),
        ("line,start,10,20,30\nA,0.5,1.5,2.5,3.5\n", "'start' has numbers, but is left out"),
        (LONG.replace("20,A", "20,a"), "taken for different lines"),
    ],
)
def test_what_may_be_meant_otherwise_gets_a_warning(read, text, words):
    with pytest.warns(UserWarning, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "needs a header"),
        ("generation,line,mean\n", {}, "needs a header"),
        (LONG.replace("generation", "day"), {}, "choose it by --generation-column"),
        (LONG.replace("generation", "time (days)"), {}, "says 'days'"),
        (LONG.replace("line,mean", "jar,weight"), {}, "do not show where the lines are"),
        (LONG.replace("line,mean", "jar,weight").replace("A", "1").replace("B", "2"), {}, "do not show where"),
        (with_column(LONG.replace("mean", "weight"), "length", [1.5] * 6), {}, "do not show where"),
        (LONG.replace("10,B", ",B"), {}, "1 value without the generation, first in line 6"),
        (LONG.replace("10,B", "10,"), {}, "without the line"),
        (with_column(LONG, "se", [1, 1, "NA", 1, 1, 1]), {}, "without the se, first in line 4"),
        (with_column(LONG, "se", [1, 1, -1, 1, 1, 1]), {}, "line 4: the se must be"),
        (with_column(WIDE, "A_se", [1, 1, 1]), {}, "each column of values needs one"),
        (LONG.replace("10,B", "10.5,B"), {}, "line 6: the generation must be a whole number"),
        (LONG.replace("10,B", "-10,B"), {}, "at least 0"),
        (WIDE.replace("0.75", "dead"), {}, r"column 3 \('B'\) must be a number; got 'dead'.*leave it empty"),
        (LONG + "20,Mean,2.875\n", {}, "looks like a summary"),
        (LONG, {"line_column": "mean", "mean_column": "mean"}, "one column cannot be two"),
        (LONG, {"where": "line=C"}, "no row meets"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)
