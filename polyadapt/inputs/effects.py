"""A user's table of effects."""

from pathlib import Path

from polyadapt.inputs.identity import Repeats
from polyadapt.inputs.meaning import EFFECTS, check_weights, read_with_effects
from polyadapt.inputs.one_analysis import Analyses
from polyadapt.inputs.tables.headings import Wanted
from polyadapt.inputs.tables.request import Where, request_for
from polyadapt.inputs.tables.table import MAX_BYTES, MAX_LINES
from polyadapt.inputs.tables.text import naming
from reference.model import Table
from reference.model.effects import WEIGHT

__all__ = ["MAX_BYTES", "MAX_LINES", "read_effects"]

_WEIGHTS = Wanted(
    "the relative chance of each effect",
    WEIGHT,
    (("weight", "weights"),),
    understood=r"[npf%‰]|per ?cent\w*|counts?|number|relative|share|chance|prob\w*|proportion|freq\w*|mutations?",
    contrary=r"log|ln|cumulative",
    option="weight_column",
    is_needed=False,
    may_have_thousands=True,
    may_be_percentages=True,
)
_COLUMNS = {"effect": EFFECTS, "weight": _WEIGHTS}


def read_effects(
    path: str | Path,
    *,
    effect_column: str | int | None = None,
    weight_column: str | int | None = None,
    where: Where | None = None,
    log_effects: bool | None = None,
    skip_missing: bool = False,
) -> Table:
    """Read a distribution of mutational effects from a text file or an xlsx workbook.

    docs/files.md lists the forms that are understood. Anything that could be read in two ways raises `InputError`,
    which names the line. The logger "polyadapt" says, as information, which columns were used.

    Parameters
    ----------
    path : str or Path
        A file with a column `effect` and optionally `weight`, or with a bare column of effects. The content decides
        the format, whatever the name. An effect is that of one gene copy, in units of the trait, of either sign.
        A weight is the relative chance that a new mutation has that effect. The file may be packed by gzip, bzip2 or
        xz, and "-" is standard input.
    effect_column, weight_column : str or int, optional
        The column's heading, or its number from 1. By default it is found by its usual headings.
        A `weight_column` of "none" makes all effects equally likely.
    where : str, list of str or dict, optional
        Keeps the rows that meet conditions such as "trait_id=0" or "is_dominant!=true".
    log_effects : bool, optional
        Whether to take natural logarithms, for fitnesses and ratios. By default only the ratios of GWAS-SSF are
        converted, and any other table that says it holds ratios is refused or warned of.
    skip_missing : bool
        Whether to leave out the rows that lack a needed value; false by default, so that they are refused.

    Returns
    -------
    Table
        The effects and their weights, for the `effects` of a `Model`.

    Examples
    --------
    >>> import tempfile
    >>> import pandas as pd
    >>> from polyadapt import read_effects
    >>> folder = tempfile.TemporaryDirectory()
    >>> pd.DataFrame({"effect": [0.5, 2.5], "weight": [3, 1]}).to_csv(f"{folder.name}/effects.csv")
    >>> table = read_effects(f"{folder.name}/effects.csv")
    >>> table.effects, round(table.mean, 6)
    ((0.5, 2.5), 1.0)
    >>> folder.cleanup()
    """
    checks = Analyses, Repeats
    request = request_for(_COLUMNS, checks, where, skip_missing, effect=effect_column, weight=weight_column)
    with naming(path):
        columns = read_with_effects(path, request, log_effects)
        check_weights(columns)
        effects = columns.values["effect"].tolist()
        if "weight" in columns.values:
            return Table(effects, columns.values["weight"].tolist())
        return Table(effects)
