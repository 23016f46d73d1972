"""The rules that hold for any table of effects or variants, however it is saved.

The tables are made up, in the forms of PLINK 2, regenie, SAIGE, TwoSampleMR, the GWAS Catalog and the PGS Catalog.
"""

import operator
import re
import shlex
import warnings
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyadapt import InputError, Table, Variants, read_effects, read_variants
from polyadapt.inputs.tables import table as reader
from tests.polyadapt.inputs.saving import WAYS, rows_of
from tests.ranges import examples

ONE, TWO = Variants([0.5], [0.1]), Variants([0.5, 0.3], [0.1, 0.4])
HARMONISED = (
    "hm_effect_allele hm_other_allele hm_beta hm_effect_allele_frequency effect_allele other_allele beta "
    "effect_allele_frequency / G A 0.5 0.1 A G -0.5 0.9"
)
EXPOSURES = "SNP exposure beta.exposure eaf.exposure / rs1 height 0.5 0.1 / rs1 weight 3 0.1"
PLINK = "CHROM POS ID REF ALT A1 TEST BETA"
DOSAGES = "rsID chr_name chr_position dosage_0_weight dosage_1_weight dosage_2_weight allelefrequency_effect"
DOSAGES += " / rs1 1 200 0 0.1 0.9 0.2"


@pytest.fixture(params=WAYS)
def saved(request, tmp_path):
    def save(table):
        (tmp_path / "t").write_bytes(WAYS[request.param](rows_of(table)))
        return tmp_path / "t"

    return save


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("effect freq P / 0.5 0.1 1.2E-12 / 0.3 0.4 3E-09 / 9 0.5 0.3", {"where": "P<5e-8"}, TWO),
        ("effect freq P / 0.5 0.1 <2e-16 / 0.3 0.4 4.9×10-8 / 9 0.5 >0.05", {"where": "P<5e-8"}, TWO),
        ("effect freq P / 0.5 0.1 <0.05 / 9 0.5 0.05", {"where": "P<0,05"}, ONE),
        ("effect freq LOG10P / 0.5 0.1 inf / 0.3 0.4 7.5 / 9 0.5 7.25", {"where": "LOG10P>7.3"}, TWO),
        ("effect freq dose / 0.5 0.1 0.5 / 9 0.5 1.5", {"where": "dose=0.5"}, ONE),
        ("effect freq dose / 0.5 0.1 0.5 / 9 0.5 1.5", {"where": "dose!=1.5"}, ONE),
        ("effect freq k P / 0.5 0.1 a 0.01 / 9 0.5 b n.s.", {"where": "P<0.05 & k=a"}, ONE),
        *((f"id BETA {name} / v1 0.5 0.1", {}, ONE) for name in ("EAF", "A1FREQ", "A1_FREQ", "AF_Allele2", "Freq1")),
        ("Allele1 Allele2 AF_Allele2 BETA / A G 0.1 0.5", {}, ONE),
        ("ID ALLELE0 ALLELE1 A1FREQ TEST BETA / v1 A G 0.1 ADD 0.5", {}, ONE),
        (f"{PLINK} ALT_FREQS / 1 200 v1 C T T ADD 0.5 0.1", {"frequency_column": "ALT_FREQS"}, ONE),
        (HARMONISED, {"effect_column": "hm_beta"}, ONE),
        (HARMONISED, {}, Variants([-0.5], [0.9])),
        (EXPOSURES, {"effect_column": "beta.exposure", "where": "exposure=height"}, ONE),
        ("id effect freq / . 0.5 0.1 / . 0.3 0.4", {}, TWO),
        ("rsid ref alt effect freq / rs1 A G 0.5 0.1 / rs1 A T 0.3 0.4", {}, TWO),
        ("chr pos effect freq / 1 200 0.5 0.1 / 2 200 0.3 0.4", {}, TWO),
        ("id chr pos effect freq / a 1 200 0.5 0.1 / b 1 200 0.3 0.4", {}, TWO),
        ("class effect freq / recessive 0.5 0.1 / additive 9 0.4", {"where": "class=recessive"}, ONE),
        ("id rsid ea nea eaf beta / study rs1 A G 0.1 0.5 / study rs2 A G 0.4 0.3", {}, TWO),
        ("Marker Chr Pos A1 A2 effect freq / m1 1A 12.5 A G 0.5 0.1 / m2 1A 12.5 A G 0.3 0.4", {}, TWO),
        ("Chr|Position (cM)|effect|freq / 1|10|0.5|0.1 / 1|10|0.3|0.4", {}, TWO),
        ("gene position effect freq / rpoB 526 0.5 0.1 / gyrA 526 0.3 0.4", {}, TWO),
        ("chr pos ref alt beta eaf / 1 100 A AT 0.5 0.1 / 1 100 AT A 0.3 0.4", {}, TWO),
        ("chr rs ps allele1 allele0 beta eaf / -9 a -9 A G 0.5 0.1 / -9 b -9 A G 0.3 0.4", {}, TWO),
        ("model beta eaf / additive 0.5 0.1 / log-additive 0.3 0.4", {}, TWO),
        ("effect freq H&B.P / 0.5 0.1 3×10⁻⁹ / 9 0.4 0.5", {"where": "H&B.P<5e-8"}, ONE),
        ("Effect (kg per year)|Frequency (A1) / 0.5|0.1", {}, ONE),
    ],
)
def test_tables_that_are_read(saved, table, options, expected):
    assert read_variants(saved(table), **options) == expected


@pytest.mark.parametrize(
    ("table", "options", "message", "expected"),
    [
        ("effect freq P / 0.5 0.1 0.01 / 9 0.5 NA", {"where": "P<0.05"}, "no number to compare in 1 .* line 3", ONE),
        (
            f"{PLINK} ALT_FREQS / 1 200 v1 C T C ADD 0.5 0.9 / 1 300 v2 C T T ADD 0.3 0.4",
            {"frequency_column": "ALT_FREQS"},
            "in 1 of the rows, first in line 2. .* 1 minus it",
            TWO,
        ),
        (
            "effect_allele minor_allele beta MAF / A G 0.5 0.1",
            {"frequency_column": "MAF"},
            "1 minus",
            Variants([0.5], [0.9]),
        ),
        ("effect_allele A1 A2 beta A1FREQ / G A G 0.5 0.9", {}, "1 minus it", ONE),
        ("A1 A2 beta A2_FREQ / A G 0.5 0.1", {"frequency_column": "A2_FREQ"}, "the frequency is wrong", ONE),
        ("beta REF_AF / 0.5 0.1", {"frequency_column": "REF_AF"}, "need not be the one with the effect", ONE),
        ("beta|frequency (other allele) / 0.5|0.1", {}, "need not be the one with the effect", ONE),
        ("hm_beta beta eaf / 0.5 -0.5 0.1", {"effect_column": "hm_beta"}, "may be another allele's", ONE),
        ("Effect (×1000)|frequency / 0.5|0.1", {}, "'1000' in the heading .* not understood", ONE),
        ("Effect (per SD)|frequency / 0.5|0.1", {}, "'per' in the heading", ONE),
        ("effect%|frequency / 0.5|0.1", {}, "'%' in the heading", ONE),
        ("effect|frequency (cases) / 0.5|0.1", {}, "'cases' in the heading", ONE),
        ("effect|freq|P (-log10) / 0.5|0.1|0.01", {"where": "P<0.05"}, "compared with 0.05 as they stand", ONE),
        ("REF ALT A1 AF BETA / A G A 0.1 0.5", {"frequency_column": "AF"}, "the frequency is wrong", ONE),
        ("A1|A2|A1FREQ|beta (A2) / A|G|0.1|0.5", {}, "'2' in the heading", ONE),
        ("Model Effect EAF / ADD-WGR-FIRTH 0.5 0.1", {}, "speaks of ratios", ONE),
        ("BETA_REC EAF / 0.5 0.1", {"effect_column": "BETA_REC"}, "'rec' in the heading", ONE),
        ("class effect freq / recessive 0.5 0.1", {}, "each effect is taken for one copy's", ONE),
    ],
)
def test_tables_that_are_read_with_a_warning(saved, table, options, message, expected):
    with pytest.warns(UserWarning, match=message):
        assert read_variants(saved(table), **options) == expected


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("effect freq P / 0.5 0.1 <0.001", {"where": "P<5e-8"}, "line 2: '<0.001' does not tell whether P < 5e-8"),
        ("effect freq P / 0.5 0.1 1_0", {"where": "P>5"}, "'1_0' does not tell"),
        ("effect|frequency (%) / 0.5|0.1", {}, "its heading says '%'"),
        ("effect (homozygote)|frequency / 0.5|0.1", {}, "its heading says 'homozygote'"),
        ("ID ALLELE0 ALLELE1 A1FREQ TEST BETA / v1 A G 0.1 REC 1", {}, "TEST = REC in 1 .* additive analysis"),
        ("ID anything BETA EAF / v1 DOM 1 0.1", {}, "not those of one copy"),
        ("ID TEST BETA EAF / v1 ADD 1 0.1 / v1 SEX 5 0.1", {"where": "TEST=SEX"}, "not those of one copy"),
        ("effect_weight is_recessive freq / 1 1.0 0.1", {}, "not those of one copy"),
        ("rsID effect_allele other_allele beta eaf / rs1 A G 0.3 0.2 / rs1 A G 0.3 0.2", {}, "line 2 and line 3"),
        ("rsID effect_allele other_allele beta eaf / rs1 A G 0.3 0.2 / RS1 g a 0.1 0.8", {}, "may appear once"),
        ("id chr pos ref alt beta eaf / a 1 100000 A G 1 0.2 / b chr1 1e+05 A G 2 0.2", {}, "may appear once"),
        ("ID SNP effect freq organ / 1 rs1 1 0.1 liver / 2 rs1 2 0.1 lung", {}, "going by 'SNP'"),
        ("rsid ea nea eaf beta / rs1 A G 0.1 1 / rs1 T C 0.1 2", {}, "may appear once"),
        ("ID EAF TEST BETA / rs1 0.1 REC 0.3 / rs1 0.1 SEX 1.3", {}, "Use an additive analysis"),
        ("ID EAF TEST BETA / rs1 0.1 REC 0.3 / rs1 0.1 SEX 1.3", {"where": "TEST!=REC"}, "TEST = SEX"),
        ("which beta eaf / 1:12345:A:G 1 0.2 / 1:12345:A:G 2 0.2", {}, "may appear once"),
        (HARMONISED, {"frequency_column": "hm_effect_allele_frequency"}, "is not the allele in 'effect_allele'"),
        ("effect_allele REF ALT beta AAF / T G A 0.5 0.1", {"frequency_column": "AAF"}, "line 2: .* not the allele"),
        (DOSAGES, {"effect_column": "dosage_2_weight"}, "its heading says 'dosage 2'"),
    ],
)
def test_tables_that_are_refused(saved, table, options, message):
    with pytest.raises(InputError, match=message):
        read_variants(saved(table), **options)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("Phenotype SNP effect frequency / height rs1 0.5 0.1 / weight rs1 3 0.1", {}),
        ("Organ|SNP|effect|frequency / Crohn's gut|rs1|0.5|0.1 / liver|rs1|3|0.1", {}),
        (EXPOSURES, {"effect_column": "beta.exposure"}),
        ("ID TEST BETA EAF / v1 AAA 7 0.1 / v1 ADD 0.5 0.1 / v1 DOM 2 0.1", {}),
        ("effect_weight freq is_dominant is_recessive / 0.5 0.1 F F / 1 0.1 T F / 1 0.1 F T", {}),
        ("effect freq P / 0.5 0.1 1e-9 / 9 0.1 <0.1", {"where": "P<5e-8"}),
    ],
)
def test_the_where_that_a_refusal_offers_gives_the_right_rows(saved, table, options):
    with pytest.raises(InputError, match="--where") as refusal:
        read_variants(path := saved(table), **options)
    (offered,) = shlex.split(re.search(r"--where (.*)\.$", str(refusal.value))[1])
    assert read_variants(path, **options | {"where": [*filter(None, [options.get("where")]), offered]}) == ONE


@pytest.mark.parametrize("read", [read_effects, read_variants])
@pytest.mark.parametrize(
    "table", [DOSAGES, "CHROM POS ID REF ALT QUAL FILTER INFO FORMAT height / 1 200 rs1 A G . PASS . ES:AF 0.5:0.1"]
)
def test_no_column_is_offered_where_none_can_serve(saved, table, read):
    with pytest.raises(InputError, match="None of them can be read as the effect of one copy") as refusal:
        read(saved(table))
    assert "--effect-column" not in str(refusal.value)


def test_a_long_file_that_lacks_a_column_is_refused_by_its_start(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_BYTES", 600_000)
    rows = "".join(f"1\t{n}\tES:AF\t0.5:0.1\n" for n in range(60_000))
    (tmp_path / "t").write_text(f"##fileformat=VCFv4.2\n#CHROM\tPOS\tFORMAT\theight\n{rows}")
    with pytest.raises(InputError, match="GWAS-VCF"):
        read_variants(tmp_path / "t")


def test_thousands_in_a_compared_column_are_not_guessed(tmp_path):
    (path := tmp_path / "t").write_text("effect\tN\n0.5\t12,500\n9\t8\n")
    assert read_effects(path, where="N>10") == Table([0.5])
    with pytest.raises(InputError, match="'12,500' does not tell"):
        read_effects(path, where="N>100")


def test_codes_that_are_equal_only_as_numbers_get_a_warning(tmp_path):
    (path := tmp_path / "t").write_text("code,effect\n250.1,1\n250.10,2\n")
    with pytest.warns(UserWarning, match="are all taken for code = 250.1"):
        read_effects(path, where="code=250.1")


def test_new_mutations_may_share_a_gene_and_a_position_in_it(saved):
    assert read_effects(saved("gene position effect / lacZ 12 0.5 / lacZ 12 2")) == Table([0.5, 2])


_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ROWS = st.lists(
    st.tuples(st.integers(1, 40), st.sampled_from([0.25, 0.5, 1.5e-9, 5e-8, 12.75]), st.booleans()),
    min_size=1,
    max_size=25,
)


@examples(150)
@given(
    _ROWS, st.sampled_from(list(_COMPARISONS)), st.sampled_from([5e-8, 0.5]), st.sampled_from(list(WAYS)), st.booleans()
)
def test_any_table_reads_as_its_rows_do_one_by_one(tmp_path_factory, rows, relation, limit, way, in_blocks):
    """A row is a site, a statistic, and whether the effect is that of the alternative allele."""
    cells = [["CHROM", "POS", "REF", "ALT", "A1", "BETA", "ALT_FREQS", "X"]]
    cells += [["2", f"{site}", "C", "T", "CT"[is_alt], f"{site}.5", "0.25", repr(x)] for site, x, is_alt in rows]
    (path := Path(tmp_path_factory.getbasetemp(), "rows")).write_bytes(WAYS[way](cells))
    kept = [(site + 0.5, 0.25 if is_alt else 0.75) for site, x, is_alt in rows if _COMPARISONS[relation](x, limit)]
    sizes = {"SHORT_BYTES": 120, "BLOCK_BYTES": 100, "LAST_BYTES": 60} if in_blocks else {"SHORT_BYTES": 10**6}

    def read():
        with mock.patch.multiple(reader, **sizes), warnings.catch_warnings(action="ignore"):
            return read_variants(path, frequency_column="ALT_FREQS", where=f"X{relation}{limit}")

    if kept and len(dict(kept)) == len(kept):
        assert read() == Variants(*zip(*kept, strict=True))
    else:
        with pytest.raises(InputError, match="may appear once" if kept else "no row meets"):
            read()
