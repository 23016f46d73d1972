"""Tables of effects as people save them give the clean table, or a message that names the line and the cause."""

import csv
import datetime
import io
import pickle
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyadapt import InputError, Table, read_effects
from polyadapt.inputs import effects
from polyadapt.inputs.tables import workbook
from tests.polyadapt.commands import piped, run
from tests.ranges import examples

WEIGHTED, PLAIN = Table([0.25, 1.5, 2], [3, 1, 0.5]), Table([0.25, 1.5, 2])
CLEAN = "effect,weight\n0.25,3\n1.5,1\n2,0.5\n"


@pytest.fixture
def read(tmp_path):
    def from_content(content):
        (tmp_path / "effects").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_effects(tmp_path / "effects")

    return from_content


def short_id(content):
    return ascii(content[:30]) if isinstance(content, str) else "bytes"


def xlsx(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def with_sheet_edited(data, old, new):
    source, stream = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as target:
        assert old in source.read("xl/worksheets/sheet1.xml")
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "WEIGHT\tEffect\n3\t0.25\n1\t1.5\n.5\t2.",
        "  effect   weight\n  0.25     3\n  1.5e0    1   # checked\n  2        5E-1\n",
        "effect\tweight\n0.25\t\t3\n1.5  1\n2\t0.5\n",
        "sep=;\nEffect;Weight;\n0,25;3;\n;;\n1,5;1;\n2;0,5;\n",
        "effect;weight\n0.25;3\n1.5;1\n2;0.5\n",
        'effect,weight\n"0,25",3\n"1,5",1\n2,"0,5"\n',
        "Effect sizes of 2024,,\n\n# it's 5\" wide\nEffect (cm), Weight, note\n0.25, 3, a\n,,\n# 9,9\n1.5,1\n2,0.5,b\n",
        "Effects\nEffect, weight\n" + CLEAN,
        'gene,effect,note,weight\n"a, b",0.25,"two\nlines",3\nb,1.5,"say ""x""" ,1\nc,2,,0.5\n',
        '"","effect","weight"\n"1",0.25,3\n"2",1.5,1\n"3",2,0.5\n',
        '"";"effect";"weight"\n"1";0,25;3\n"2";1,5;1\n"3";2;0,5\n',
        '"effect" "weight"\n"1" 0.25 3\n"2" 1.5 1\n"3" 2 0.5\n',
        '"effect","weight"\n"17",0.25,3\n"4",1.5,1\n"9",2,0.5\n',
        '"gene" "effect" "weight"\n"x 1" "a b" 0.25 3\n"x 2" "" 1.5 1\n"x 3" "c" 2 0.5\n',
        '"n" "effect" "weight"\n"rs1" 7 0.25 3\n"rs2" 8 1.5 1\n"rs3" 9 2 0.5\n',
        "effect\tweight\n1\t0.25\t3\n2\t1.5\t1\n3\t2\t0.5\n",
        ",effect,weight\n0,0.25,3\n1,1.5,1\n2,2,0.5\n",
        "# made by numpy\n# effect weight\n2.5e-01 3.0e+00\n1.5e+00 1.0e+00\n2.0e+00 5.0e-01\n",
        "#CHROM\teffect_size\tweights\n1\t0.25\t3\n1\t1.5\t1\n2\t2\t0.5\n",
        "effect,weight\n2.5*^-1,3%\n1.5D+00,1%\n+２,0.5%\n",
        xlsx(a=[["effect", "weight"], [0.25, 3], [1.5, 1], [2, 0.5]]),
        xlsx(
            notes=[["Made in 2024"]],
            empty=[],
            b=[
                ["Title"],
                [],
                [None, "Effect", "x\ty", "WEIGHT"],
                [None, 0.25, '"', 3],
                [],
                [None, "1.5", "a\nb", 1],
                [None, 2, "=1+1", 0.5],
            ],
        ),
        '"effect"\t"weight"\t"note"\n"1"\t0.25\t3\t""\n"2"\t1.5\t1\t""\n"3"\t2\t0.5\t""\n',
        '"effect","weight","note"\n"1",0.25,3,\n"2",1.5,1,\n"3",2,0.5,\n',
        '"effect" "weight"\n"99999" 0.25 3\n"1e+05" 1.5 1\n"100001" 2 0.5\n',
        "id,effect,weight,note\n1,0.25,3,a,\n2,1.5,1,b,\n3,2,0.5,c,\n",
        "   effect  weight\n0    0.25     3.0\n1    1.50     1.0\n2    2.00     0.5\n",
        "   effect weight\n2    0.25    3.0\n5    1.50    1.0\n13   2.00    0.5\n",
        "effect (mm per year)  weight (n)\n0.25 3\n1.5 1\n2 0.5\n",
        "effect(cm) weight(n)\n0.25 3\n1.5 1\n2 0.5\n",
        "effect size weight\n0.25 3\n1.5 1\n2 0.5\n",
        "Effect (SE),Effect size,weight\n9,0.25,3\n9,1.5,1\n9,2,0.5\n",
        "name\t\teffect\tweight\nlongname1\t0.25\t3\nab\t\t1.5\t1\ncd\t\t2\t0.5\n",
        xlsx(about=[["effect", "in cm"]], a=[["effect", "weight"], [0.25, 3, None, "note"], [1.5, 1], [2, 0.5]]),
        "Effect (SD),Weight (p)\n0.25,3\n1.5,1\n2,0.5\n",
        "Weight, Effect size\n3, 0.25\n1, 1.5\n0.5, 2\n",
        "# weights effects\n3 0.25\n1 1.5\n0.5 2\n",
        "Effect, weight, number of lines\n0.25, 3, 9\n1.5, 1, 9\n2, 0.5, 9\n",
        "Mutation effects\nExperiment 3\n" + CLEAN,
        "effect weight\n------ ------\n0.25 3\n1.5 1\n2 0.5\n",
        "size,effect,weight\nsmall,0.25,3\naverage,1.5,1\nlarge,2,0.5\n",
        "effect\tweight\tp\n1\t0.25\t3\t0.1\n2\t1.5\t1\t\n3\t2\t0.5\t0.2\n",
        xlsx(pasted=[[line] for line in CLEAN.split()]),
    ],
    ids=short_id,
)
def test_forms_with_weights(read, content):
    assert read(content) == WEIGHTED


@pytest.mark.parametrize(
    "content",
    [
        "0.25\n1.5\n2",
        "0,25\n1,5\n2\n",
        "effect\n0,25\n1,5\n2,0\n",
        '"0,25"\n"1,5"\n"2,0"\n',
        "Effect sizes\n============\n\n0.25\n1.5\n2\n",
        "Effect sizes, trait A\n0,25\n1,5\n2\n",
        "Größen;;\n;0,25;\n;1,5;\n;2;\n",
        "# effect sizes of my study\n0.25\n1.5 # checked\n2\n",
        '"","x"\n"1",0.25\n"2",1.5\n"3",2\n',
        '"x"\n"1" 0.25\n"2" 1.5\n"3" 2\n',
        '"effect"\n"1";0,25\n"2";1,5\n"3";2\n',
        '"effect"\n"a",0.25\n"b",1.5\n"c",2\n',
        "effect\n1 0.25\n2 1.5\n3 2\n",
        "id,effect,height,p_value\n1,0.25,9,0.1\n2,1.5,9,0.1\n3,2,9,0.1\n",
        "Body weight effects\n0.25\n1.5\n2\n",
        "QTL effects\nMarch 2024\n0.25\n1.5\n2\n",
        "Effects\n=======\n0.25\n1.5\n2\n",
        "Table 1\nSNP effect\nrs1 0.25\nrs2 1.5\nrs3 2\n",
        "Smith et al., 2020\nSNP,effect\nrs1,0.25\n# Jones, 2021\nrs2,1.5\nrs3,2.0\n",
        "chr from to effect\n1 1 9 0.25\n1 1 9 1.5\n2 1 9 2\n",
        "Effect 2024\n0.25\n1.5\n2\n",
        "########\n0.25\n1.5\n2\n",
        "#CHROM POS EFFECT\n1 10 0.25\n1 20 1.5\n2 10 2\n",
        "locus effect\n1 0.25\n2 1.5\n3 2\n",
        "name\t\teffect\tse\nlongname1\t0.25\t9\nab\t\t1.5\t9\ncd\t\t2\t9\n",
        xlsx(a=[["effect"], [0.25, "see notes"], [1.5], [2]]),
        xlsx(a=[[None, 0.25], [None, 1.5], [None, 2]]),
        with_sheet_edited(xlsx(a=[["effect"], [0.25], ["=3/2"], [2]]), b"<f>3/2</f><v />", b"<f>3/2</f><v>1.5</v>"),
        with_sheet_edited(xlsx(a=[[0.25], [1.5], [2]]), b'ref="A1:A3"', b'ref="A1:A1"'),
    ],
    ids=short_id,
)
def test_forms_without_weights(read, content):
    assert read(content) == PLAIN


def test_thousands_are_read_where_the_decimal_mark_is_certain(read):
    expected = Table([0.5, 1234.5], [1200, 1234567])
    assert read('effect,weight\n0.5,"1,200"\n"1,234.5","1,234,567"\n') == expected
    assert read("effect;weight\n0,5;1.200\n1\xa0234,5;1.234.567\n") == expected
    assert read("effect;weight\n1,250;2\n") == read("effect weight\n1.250 2 \n") == read("effect,weight\n1.250,'2\n")


ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250", "mac-roman"]


@examples(300)
@given(
    rows=st.lists(
        st.tuples(st.floats(1e-20, 1e20), st.integers(1, 999), st.text(" ,;\t\"'aü1.", max_size=6)),
        min_size=1,
        max_size=6,
    ),
    encoding=st.sampled_from(ENCODINGS),
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(3)),
    title=st.sampled_from(["", "Größe", "# effect, weight", "Effects of mutations"]),
)
def test_any_combination(tmp_path_factory, rows, encoding, delimiter, line_end, quoting, order, title):
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    written = [(repr(effect).replace(".", "," if delimiter == ";" else "."), *rest) for effect, *rest in rows]
    writer.writerows([[title], *([row[place] for place in order] for row in [("Effect", "weight", "note"), *written])])
    path = tmp_path_factory.getbasetemp() / "combination"
    path.write_bytes(stream.getvalue().encode(encoding))
    assert read_effects(path) == Table([row[0] for row in rows], [row[1] for row in rows])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("effect\n1\n\n-1e31\n", "line 4: the effect must be .* at least -1e.30.*"),
        ("1\n−2e40\n", "line 2: .* got -2e.40"),
        ("effect,weight\n1,-1\n", "line 2: the weight must"),
        ("effect\n1e999\n", "line 2: the effect must be a finite number"),
        ("effect\n0\n0\n", "needs an effect other than 0"),
        ("effect\nlarge\n1\n", "line 2: .* got 'large'"),
        ("effect,weight\nNA,1\n2,1\n", "line 2: .* got 'NA'"),
        ("effect,weight\n1,1\n#N/A,1\n", "line 3: .* got '#N/A'"),
        ("effect,weight\n1,1\n2\n", "line 3: the weight .* an empty cell"),
        ("gene\teffect\tweight\nb 1\t\t3\nc\t1.5\t2\n", "line 2: the effect .* an empty cell"),
        ("gene effect weight\nb 1 2\nc 1.5\n", "line 3: a row must have the 3 columns"),
        ("gene,effect,n\na,1,5\nb,c,2,6\n", "line 3: a row must have the 3 columns"),
        ("gene,effect\na,0,5\nb,1,5\n", "line 2: .* decimal commas"),
        ("effect,weight\n1,5,2\n2,5,1\n", "line 2: .* decimal commas"),
        ("effect,Effect\n1,2\n", "line 1: one column may be named effect"),
        ("gene,effect\na,1\nb,2\nTotal,3\n", "line 4: 'Total' looks like a summary"),
        ('effect,note\n1,"open\n2,b\n', "line 2: a quoted cell is not closed"),
        ("effect\n1\neffect\n2\n", "line 3: .* got 'effect'"),
        ("1,2\neffect,weight\n3,4\n", "line 1 looks like data"),
        ("1,5\n2,3\n", "line 1: '1,5' could be a number with a decimal comma, or two columns"),
        ("0.5 3\n1.5 1\n", "line 1: without a column headed 'effect'"),
        ("b,weight\n0.5,3\n", "no column 'effect'. Its columns are 'b', 'weight'"),
        ("weight\n1\n2\n", "line 1: without a column headed 'effect'"),
        ("0.5x\n1\n", "line 1: .* got '0.5x'"),
        ("O.5\n1\n", "line 1: .* got 'O.5'"),
        ("NaN\n1\n", "line 1: .* got 'NaN'"),
        ("1\n\t2\n", "line 2: the number stands in another column"),
        ("effect\n0.5\n1,25\n", "line 3: '1,25' has another decimal mark than '0.5' in line 2"),
        ("effect\n1,250\n2,500\n", "line 2: '1,250' could be 1.25 or 1250"),
        ("effect;weight\n1.250;1\n", "line 2: '1.250' could be 1.25 or 1250"),
        ("effect\n1_0\n", "line 2: .* got '1_0'"),
        ("effect\n__import__('os')\n", "line 2: the effect must be a number"),
        ("1 100\n2 250\n", "line 1: '1 100' could be one number, or two columns"),
        ("effect\n1 250\n2 500\n4 750\n", "line 2: "),
        ("effect\tweight\tnote\n1\t0.5\t1\t\n2\t1.2\t2\t\n", "line 2: .* could be a row name or a value"),
        ("effect weight\n1 0.5 1\n2 1.2 2\n3 2\n4 1 1\n", "line 4: a row must have the 3 cells of the others"),
        ("effect;weight\n0,5;1\n#ЗНАЧ!;2\n", "line 3: the effect must be a number"),
        ("effect;weight\n0,5;1\n#Н/Д;2\n", "line 3: the effect must be a number"),
        ("effect;weight\n0,5;1\n#####;2\n", "line 3: the effect must be a number"),
        ("Mutation effects\n0.5 10\n1.2 20\n", "line 1: .* could be a title"),
        ("Simulated effect sizes\n0.5 10\n1.2 20\n", "line 1: .* could be a title"),
        ("# my effect table\n1 0.5 10\n", "line 2: without a column headed"),
        ("Effect distribution\n1 0.5\n2 1.2\n", "line 1: .* could be a title"),
        ("Effect sizes, maize\n1,0.5\n2,1.2\n", "line 1: .* could be a title"),
        ("#QTL effect\n0.5 3\n1.2 1\n", "line 2: without a column headed"),
        ('"gene","effect","se"\n"a",0.5,0.1,\n"b",1.2,0.2,\n', "line 2: .* the delimiter that ends each row"),
        ('"id","effect","se"\n"1","0.5","0.1",\n"2","1.2","0.2",\n', "line 2: .* the delimiter that ends each row"),
        (xlsx(raw=[["beta"], [5]], b=[["effect"], ["=raw!A2/10"]]), "sheet 'b', line 2: "),
        (xlsx(info=[["Year"], [2024]], b=[["SNP", "effect"], ["rs1", "NA"]]), "sheet 'b', line 2: "),
        ("id,effect\na,1\nb,2\nMean,1.5\nRange,1\n", "line 4: 'Mean' looks like a summary"),
        ("Height, effects\n0.5,10\n1.2,20\n", "line 1: .* could be a title"),
        ("Effect of mutations\n1 0.5 10\n2 1.2 20\n", "line 1: .* could be a title"),
        ("\teffect\tse\n0\t\t0.1\n1\t\t0.2\n", "line 2: the effect .* an empty cell"),
        ('name,effect\na,0.5\n",1.2\n",2.0\n', "line 3: a lone"),
        ("ca. 0.5\n1\n", "line 1: .* got 'ca. 0.5'"),
        ("id,effect\na,1\nMean effect,1\nSD,0\nSE,0\nMin,1\nMax,1\nN,1\n", "line 3: .* looks like a summary"),
        ("SNP\tB\nrs1\t0.5\n", "Its columns are 'SNP', 'B'"),
        (xlsx(a=[["effect", "weight"], [1, 30, 0.6], [2, 20, 0.3]]), "line 2: .* could be a row name or a value"),
        (xlsx(a=[["effect", "weight"], [2, 30, 0.6], [5, 20, 0.3]]), "line 2: a row must have the 2 columns"),
        (xlsx(a=[["id", "effect", "se"], ["a", None, 0.1, 5], ["b", None, 0.2, 6]]), "line 2: "),
        (xlsx(a=[["effect", "weight"], ["0,5", 1.125]]), "another decimal mark"),
        ("", "found none"),
        ("effect,weight\n", "line 1 is a header, but no row follows"),
        (pickle.dumps([1.0]), "a pickle, which is never loaded"),
        (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook"),
        ("1\n2\n".encode("utf-16")[:-1], "cut short"),
        (xlsx(a=[[1]])[:-40], "no whole xlsx workbook"),
        (xlsx(a=[["effect"], [1]], b=[["effect"], [2]]), "one sheet.* got 'a', 'b'"),
        (xlsx(a=[["effect"], [1], [], [datetime.date(2024, 5, 1)]]), "sheet 'a', line 4: .* got '2024-05-01"),
        (xlsx(a=[[1], ["=1+1"], [3]]), r"line 2: .* got '=1\+1'"),
    ],
    ids=short_id,
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["wieght", "sample weight", "Frequency", "count", "probability"])
def test_a_column_that_may_be_meant_as_weights_is_not_passed_over_in_silence(read, name):
    with pytest.warns(UserWarning, match=f"'{name}' is not used"):
        assert read(f"effect,{name}\n1,2\n") == Table([1])


def test_a_row_that_may_be_no_comment_or_no_effect_is_pointed_out(read):
    with pytest.warns(UserWarning, match="line 2: '#1,0.5' is left out as a comment, and so are 1 more"):
        assert read("id,effect\n#1,0.5\n% fat,1.2\n3,2\n") == Table([2])
    with pytest.warns(UserWarning, match="line 1: '0' is read as an effect"):
        assert read("0\n0.5\n2.0\n") == Table([0, 0.5, 2])


def test_a_result_never_replaces_the_effects_file(tmp_path):
    (path := tmp_path / "own.csv").write_text(CLEAN)
    outcome = run(f"predict -N 9 -s 0 --theta 1 --generations 1 --effects-file {path} -o {tmp_path}/./own.csv")
    assert (outcome.exit_code, path.read_text()) == (2, CLEAN)


def test_limits(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="at most 2,000,000 lines"):
        read(b"1\n" * (effects.MAX_LINES + 1))
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(effects.MAX_BYTES + 1)
    with pytest.raises(InputError, match="at most 200 MB"):
        read_effects(tmp_path / "huge")
    with pytest.raises(InputError, match="at most 1,048,576 rows"):
        read(with_sheet_edited(xlsx(a=[[1], [2]]), b'<row r="2"', b'<row r="2000000000"'))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="may unpack to at most"):
        read(xlsx(a=[[1]]))


def test_the_flag_gives_the_result_of_the_table(tmp_path):
    (tmp_path / "one.csv").write_text("effect\n3\n")
    line = "predict -N 100 -s 0.02 --theta 1 --generations 30"
    assert piped(f"{line} --effects-file {tmp_path}/one.csv").equals(piped(f"{line} --effects equal --mean-effect 3"))
    assert "read 1 equally likely effect with mean 3" in run(f"{line} --effects-file {tmp_path}/one.csv").stderr
    for wrong, message in (
        (f"--effects-file {tmp_path}/one.csv --mean-effect 2", "--mean-effect cannot go with --effects-file"),
        (f"--effects-file {tmp_path}/absent.csv", "No such file"),
        (f"--effects-file {tmp_path}", "Is a directory"),
        ("--effects table", "Give --effects-file"),
    ):
        outcome = run(f"{line} {wrong}")
        assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr
