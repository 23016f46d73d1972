"""The columns of a table of lines, and the headings by which they are known."""

import re

from polyadapt.inputs.tables.headings import Wanted
from reference.model.domains import GENERATION, Domain

_ANY_WORD = r"\S+"
_NO_WORD = r"(?!)"

GENERATIONS = Wanted(
    "generations since selection began",
    Domain(0, GENERATION.high, whole=True, remedy="Count from the start of selection, and round to whole generations."),
    (("generation", "generations", "gen", "gens"), ("time", "t", "g")),
    understood=r"time|number|no|since|after|start|selection|from|nominal",
    contrary=r"[%‰]|thousands?|(?<= )k|log|ln|ago|before|years?|yrs?|months?|weeks?|days?|hours?|transfers?|passages?",
    option="generation_column",
    may_have_thousands=True,
    may_have_gaps=True,
    is_count=True,
)
# The trait may have any name and any unit.
VALUES = Wanted(
    "the lines' means",
    Domain(-1e30, 1e30),
    (("mean", "means", "traitmean", "meanvalue"), ("response", "logfitness"), ("value", "trait", "phenotype")),
    understood=_ANY_WORD,
    contrary=_NO_WORD,
    option="mean_column",
    may_be_percentages=True,
    may_have_gaps=True,
)
STANDARD_ERRORS = VALUES._replace(
    meaning="the standard errors of the means",
    domain=Domain(0, 1e30),
    headings=(("se", "sem", "stderr", "standarderror", "meanse", "semean"),),
    option="se_column",
    is_needed=False,
)
# These are plain names, with the preferred group first.
LINE_HEADINGS = (
    ("line", "lines", "lineid", "linename"),
    ("population", "pop", "populationid", "lineage", "cage", "flask", "vial", "well"),
    ("replicate", "rep"),
)
STATISTIC = re.compile(
    r"(grand|overall|line)?(means?|average|avg|median|total|sum)|se|sem|sd|std\w*|standard(error|deviation)"
    r"|var(iance)?|n|count|samplesize|min|max|\w*(sd|stdev)"
)
OF_ASSAYS = re.compile(r"(assay|tech\w*|measurement|block|batch|plate|date|day|run)(id|no|number|rep\w*)?")
ASSAY_WORDS = r"assays?|measurements?|technical|tech"
NOTES = re.compile(r"|notes?|comments?|remarks?|provenance")
GENERATION_HEADING = re.compile(r"(?:generation|gen|g|t|x|f)?[ _.]?([0-9]{1,15})(?:\.0)?", re.IGNORECASE)
