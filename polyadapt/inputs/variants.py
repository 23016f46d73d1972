"""A user's table of known variants."""

from pathlib import Path

from polyadapt.inputs.alleles import ALLELE_WORDS, SameAllele
from polyadapt.inputs.identity import Repeats
from polyadapt.inputs.meaning import EFFECTS, NO_ESTIMATE, read_with_effects, warn_of_unused_settings
from polyadapt.inputs.one_analysis import Analyses
from polyadapt.inputs.tables.headings import Wanted
from polyadapt.inputs.tables.request import Where, request_for
from polyadapt.inputs.tables.text import naming
from reference.model import Variants
from reference.model.standing import FREQUENCY

_FREQUENCIES = Wanted(
    "the effect allele's frequency, from 0 to 1",
    FREQUENCY,
    (
        ("frequency", "frequencies", "freq"),
        ("effectallelefrequency", "allelefrequencyeffect", "allelefreq"),  # GWAS-SSF, the PGS Catalog and tstrait
        ("eaf", "effectallelefreq", "a1freq", "afallele2", "freq1", "af1"),  # PLINK 2, regenie, SAIGE, METAL and GCTA
    ),
    understood=rf"{ALLELE_WORDS}|alleles?|freqs|af|p|0 1|0 to 1|share|proportion|fraction|initial|hm|exposure|outcome",
    contrary=r"[%‰]|per ?cent\w*|pct|log|ln|logit|carriers?|genotypes?|homozyg\w+|heterozyg\w+",
    option="frequency_column",
    never_offered=NO_ESTIMATE,
    advice="docs/files.md shows how for a GWAS-VCF.",
)
_COLUMNS = {"effect": EFFECTS, "frequency": _FREQUENCIES}


def read_variants(
    path: str | Path,
    *,
    effect_column: str | int | None = None,
    frequency_column: str | int | None = None,
    where: Where | None = None,
    log_effects: bool | None = None,
    skip_missing: bool = False,
) -> Variants:
    """Read known variants from a text file or an xlsx workbook.

    Variants are taken to be unlinked, so the hits of a GWAS must be pruned first. The logger "polyadapt" says, as
    information, which columns were used.

    Parameters
    ----------
    path : str or Path
        A file with the columns `effect` and `frequency`, or one of the programs that docs/files.md lists. An effect is
        that of one copy of the allele whose frequency is given, in units of the trait, and each variant appears once.
        The file may be packed by gzip, bzip2 or xz, and "-" is standard input.
    effect_column, frequency_column : str or int, optional
        The column's heading, or its number from 1. By default it is found by its usual headings.
    where : str, list of str or dict, optional
        Keeps the rows that meet conditions such as "trait_id=0" or "is_dominant!=true".
    log_effects : bool, optional
        Whether to take natural logarithms, for fitnesses and ratios. By default only the ratios of GWAS-SSF are
        converted, and any other table that says it holds ratios is refused or warned of.
    skip_missing : bool
        Whether to leave out the rows that lack a needed value; false by default, so that they are refused.

    Returns
    -------
    Variants
        For the `variants` of a `Model`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from polyadapt import read_variants
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "hits.csv")
    >>> _ = file.write_text("id,effect,frequency\\nrs1,-0.5,0.2")
    >>> read_variants(file)
    Variants(effects=(-0.5,), frequencies=(0.2,))
    >>> folder.cleanup()
    """
    checks = Analyses, Repeats, SameAllele
    request = request_for(_COLUMNS, checks, where, skip_missing, effect=effect_column, frequency=frequency_column)
    with naming(path):
        columns = read_with_effects(path, request, log_effects)
        assert columns.header is not None
        warn_of_unused_settings(columns.header)
        return Variants(columns.values["effect"].tolist(), columns.values["frequency"].tolist())
