"""Columns and rows that the user chooses, the field's standard files, and tables that do not mean what they seem to.

The files are made up, in the forms of GWAS-SSF 1.0.2, the PGS Catalog's format 2.0, tstrait 0.2 and METAL.
"""

import bz2
import gzip
import lzma
import math
from pathlib import Path

import pytest
from typer.testing import CliRunner

import polyadapt
from polyadapt import History, InputError, Table, Variants, read_effects, read_history, read_variants
from polyadapt.cli import app
from polyadapt.inputs.tables import table
from tests.polyadapt.commands import run

SSF = (
    "chromosome\tbase_pair_location\teffect_allele\tother_allele\tbeta\tstandard_error\teffect_allele_frequency\t"
    "p_value\trsid\n1\t10\tA\tG\t0.5\t#NA\t0.25\t1e-9\t#NA\n2\t20\tT\tTG\t2\t0.1\t0.75\t3.5E-30\trs2\n"
)
SCORE = (
    "###PGS CATALOG SCORING FILE\n#trait_reported=Waist-hip ratio\n#weight_type=beta\n"
    "rsID\tchr_name\teffect_allele\teffect_weight\tallelefrequency_effect\tis_dominant\tlocus_name\tOR\n"
    "rs1\t1\tA\t0.5\t0.25\tFalse\t\t1.6\nrs2\t2\tT\t2\t0.75\t\tA, B\t7.4\n"
)
TSTRAIT = (
    ",position,site_id,effect_size,causal_allele,allele_freq,trait_id\n"
    "0,5,0,0.5,A,0.25,0\n1,5,0,-9,A,0.25,1\n2,8,3,2,T,0.75,0\n3,8,3,NA,T,0.75,1\n"
)
METAL = "MarkerName\tWeight\tEffect\tStdErr\nm1\t90000\t0.5\t0.01\nm2\t10000\t2\t0.04\n"
EFFECTS, VARIANTS = Table([0.5, 2]), Variants([0.5, 2], [0.25, 0.75])
LOGARITHMS = Table([math.log(0.5), math.log(2)])


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content, name="t"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress], ids=lambda pack: pack.__module__)
@pytest.mark.parametrize(("text", "options"), [(SSF, {}), (SCORE, {}), (TSTRAIT, {"where": "trait_id=0"})], ids="abc")
def test_standard_files(text, options, pack):
    assert read_effects(saved(pack(text.encode())), **options) == EFFECTS
    assert read_variants("t", **options) == VARIANTS


def test_the_ratios_of_summary_statistics_are_converted_and_said_to_be():
    with pytest.warns(UserWarning, match="their logarithms are the effects"):
        assert read_effects(saved(SSF.replace("beta", "odds_ratio"))) == LOGARITHMS
    assert read_effects("t", log_effects=False) == EFFECTS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,b,n\na,0.5,7\nb,2,9", {"effect_column": "b"}),
        ("Run 3\n\nid;My B (cm);effect\na;0,5;7\nb;2;9", {"effect_column": "my b"}),
        ("id b effect\na 0.5 7\nb 2 9", {"effect_column": 2}),
        ("# id b\na 0.5\nb 2", {"effect_column": "2"}),
        ("7\t0.5\n9\t2", {"effect_column": 2}),
        ('"b","n"\n"1",0.5,7\n"2",2,9', {"effect_column": 1}),
        ("effect,effect\n7,0.5\n9,2", {"effect_column": 2}),
        ("b\n0.5\n2", {"effect_column": 1}),
        ("k,effect\n1.0,0.5\n2,x\n1,2", {"where": "k=1"}),
        ("k,effect\na,0.5\nb,7\nC,2", {"where": ["k=a", "k = c"]}),
        ("k,j,effect\na,1,0.5\nb,1,7\na,2,7\n,1,2", {"where": "k!=b & 2=1"}),
        ("k,effect\na,0.5\nb,7\nc,2", {"where": {"k": ["a", "c"]}}),
        ("p,beta\n1e-9,0.5\n0.5,7\nNA,7\n0.05,2\n0,7", {"where": "p<=0.05&p>0", "skip_missing": True}),
        ("id,effect,se\na,NA,1\nb,0.5,NA\nc,,1\nd,2,", {"skip_missing": True}),
        ("0.5\nNA\n2", {"skip_missing": True}),
        ("trait,effect\n1.75,0.5\n1.92,2", {}),
        ("alpha beta\nTable 1\neffect;n\n0.5;1\n2;1", {}),
        ("log fitness\n0.5\n2", {}),
        (METAL, {"weight_column": "none"}),
        (SCORE.replace("=beta", "=log(OR)"), {}),
    ],
)
def test_choices(text, options):
    assert read_effects(saved(text), **options) == EFFECTS


def test_chosen_weights_frequencies_and_logarithms():
    assert read_effects(saved(METAL), weight_column="Weight") == Table([0.5, 2], [9e4, 1e4])
    assert read_variants(saved("b,p\n0.5,0.25\n2,0.75"), effect_column=1, frequency_column="p") == VARIANTS
    assert read_effects(saved("relative_fitness\n0.5\n2"), log_effects=True) == LOGARITHMS


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TSTRAIT, {}, "'trait_id' tells 2 traits, scores or tests apart: '0', '1'.* --where 'trait_id=0'"),
        (TSTRAIT, {"where": "trait_id=2"}, "no row meets .*'trait_id' has '0', '1'"),
        (TSTRAIT, {"where": "trait=0"}, "where needs one column 'trait'; the columns are 'position', "),
        (TSTRAIT, {"where": "trait_id"}, "must be COLUMN=VALUE"),
        (TSTRAIT, {"where": "trait_id=1"}, "line 5: .* got 'NA'. 1 of 2 rows lack a value.* --skip-missing"),
        ("effect_weight\taccession\n1\tPGS1\n2\tPGS2", {}, "'accession' tells 2"),
        (SCORE.replace("False", "True"), {}, "is_dominant = True in 1.* --where 'is_dominant!=True'"),
        (SCORE.replace("=beta", "=OR"), {}, "'#weight_type=OR' speaks of ratios.* --log-effects"),
        ("relative_fitness\n1.02\n1.05", {}, "'relative_fitness' speaks of ratios or fitnesses"),
        ("id\tEffect (OR)\na\t1.1\nb\t1.3", {}, r"'Effect \(OR\)' speaks of ratios"),
        ("id,OR\na,1.1\nb,1.3", {"effect_column": "OR"}, "'OR' speaks of ratios"),
        ("effect\n1\n0", {"log_effects": True}, "line 3: .* Only a ratio above 0"),
        ("trait_id,effect\n0,1\n1,2\n2,3", {"where": "trait_id!=0"}, "tells 2 traits"),
        ("TEST,BETA\nADD,0.1\nSEX,5", {}, "--where 'TEST=ADD'"),
        ("trait,beta\n250.2,0.1\n401.1,3", {}, "tells 2 traits"),
        ("effect_weight,weight_type\n1.1,OR\n0.9,OR", {}, "'weight_type=OR' speaks of ratios"),
        ("id,exp(beta)\na,1.1", {"effect_column": 2}, "speaks of ratios"),
        ("rs0\tNA\nrs1\t0.1\nrs2\t0.3", {"effect_column": 2}, "line 1: .* got 'NA'"),
        ("p,beta\n0.1,1", {"where": "p<x"}, "< or > a number"),
        (METAL.replace("90000", "2").replace("10000", "3"), {}, "may be a sample size"),
        (METAL, {}, "'Weight' may be a sample size.* --weight-column"),
        ("a_long_heading,and_another_long_heading\nx,1", {}, "'and_another_long_heading'.* --effect-column"),
        ("id,beta,odds_ratio\na,NA,1.2", {"skip_missing": True}, "1 of 1 rows lack a value. The columns are"),
        ("id,effect\na,1", {"effect_column": "b"}, "no column 'b'. Its columns are 'id', 'effect'"),
        ("id,effect\na,1", {"effect_column": 3}, "no column '3'"),
        ("id,effect\na,1", {"weight_column": "w"}, "no column 'w'.* --weight-column"),
        ("id,effect\na,1", {"weight_column": 2}, "cannot be both"),
        ("id,effect\na,1", {"effect_column": 0}, "a number from 1"),
        ("id,effect\na,1", {"skip_missing": "no"}, "true or false"),
        (gzip.compress(SSF.encode())[:-9], {}, "damaged or cut short"),
        (lzma.compress(SSF.encode())[:40] + bytes(99), {}, "damaged or cut short"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read_effects(saved(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Effects on the sex ratio\n0.5\n2", {}, "speaks of ratios"),
        ("Fitness effects\n0.5\n2", {}, "speaks of ratios"),
        ("effect,weight,se\n0.5,900,1\n2,800,1", {}, "may be a sample size"),
        ("id,OR_A1\na,1.1", {"effect_column": 2}, "speaks of ratios"),
        ("id,2020,2021\na,2,0.5\nb,3,0.7", {"effect_column": 3}, "line 1 is read as a row"),
        ("k,effect\n0,1", {"where": "k!=O"}, "no row has k = O"),
        ("info\tbeta\tse\n0.9\t0.1\t0.03\n-0.4\t0.06", {}, "line 3 lacks a cell"),
        ("beta\n0.5\n2", {"log_effects": True}, "may hold logarithms already"),
    ],
)
def test_a_doubt_is_a_warning(text, options, message):
    with pytest.warns(UserWarning, match=message):
        read_effects(saved(text), **options)


def test_a_minor_alleles_frequency_is_not_taken_unasked():
    with pytest.raises(InputError, match=r"'beta', 'MAF'.* --frequency-column"):
        read_variants(saved("beta,MAF\n1,0.2"))
    with pytest.warns(UserWarning, match="minor allele"):
        read_variants("t", frequency_column="MAF")


def test_the_limit_is_on_the_unpacked_size(monkeypatch):
    monkeypatch.setattr(table, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="at most 1 MB, once unpacked"):
        read_effects(saved(gzip.compress(b"0.5\n" * 10**6)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_history_gets_the_same_care(encoding):
    text = 'Größen\r\n\r\n"Generation";"Size"\r\n"1";0;1 200\r\n"2";4;5\r\n'
    assert read_history(saved(gzip.compress(text.encode(encoding)))) == History([0, 4], [1200, 5])


def test_the_command_reads_standard_input_and_says_what_it_used():
    line = "predict -N 100 -s 0.1 --theta 0 --generations 0 --variants-file - --where trait_id=1 --skip-missing"
    outcome = CliRunner().invoke(app, line.split(), input=gzip.compress(TSTRAIT.encode()))
    assert outcome.stdout.split("\n")[1].startswith("0,-2.25,")
    for told in ("'effect_size' and the frequency from the column 'allele_freq'", "left out 1 of 2", "pruned first"):
        assert told in outcome.stderr
    for flags, message in (("--where a=1", "--where applies only with"), ("--effects-file - --history -", "once")):
        assert message in run(f"predict -N 9 -s 0 --theta 1 --generations 1 {flags}").stderr


def test_model_files_and_mixtures_take_the_options():
    saved(TSTRAIT), saved("OR\n0.5\n2", "r")
    start = "population_size = 9\nselection = 0.1\ntheta = 1\n"
    model = polyadapt.read_model(saved(f'{start}effects_file = "t"\nwhere = "trait_id=0"\neffect_column = 4', "m.toml"))
    assert model.effects == EFFECTS
    with pytest.warns(UserWarning, match="is not used, as the file that it was given for is replaced"):
        assert polyadapt.read_model("m.toml", effects_file="r", log_effects=True).effects == LOGARITHMS
    assert polyadapt.read_model("m.toml", effects="equal").effects == polyadapt.Equal()
    saved(f'{start}[[mixture]]\neffects_file = "r"\nlog_effects = true', "m.toml")
    assert polyadapt.read_model("m.toml").components[0].effects == LOGARITHMS
    with pytest.raises(InputError, match="remove the quotes"):
        polyadapt.read_model(saved(start.replace("9", '"9"'), "m.toml"))


def test_a_study_varies_the_rows_that_it_reads():
    grid = {"population_size": 9, "selection": 0.1, "theta": 1, "effects_file": saved(TSTRAIT), "skip_missing": True}
    grid |= {"where": ["trait_id=0", "trait_id=1"], "effect_column": 4}
    polyadapt.study({"generations": 3, "model": grid}, "out", workers=1)
    Path("t").unlink()
    result = polyadapt.load("out")
    assert [polyadapt.model_of(result.isel(where=row)).effects for row in (0, 1)] == [EFFECTS, Table([-9])]
    assert (result["mean"].isel(generation=-1).values.ravel() > 0).tolist() == [True, False]
