"""What a table's headings and metadata say that its numbers are, so that ratios never pass for effects."""

import difflib
import re
import reprlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from polyadapt.inputs.identity import CHROMOSOME, ID, POSITION
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import Wanted, plain_name, says
from polyadapt.inputs.tables.request import LOG, NO_COLUMN, Request, check_switch, flag_and_key
from polyadapt.inputs.tables.table import check_domain, from_file
from reference.model import InputError
from reference.model.domains import Domain
from reference.model.effects import EFFECT
from reference.model.errors import warn
from reference.model.population import PARAMETERS

# These are the plain names of columns that hold neither an effect nor its frequency.
NO_ESTIMATE = (
    rf"{ID}|{CHROMOSOME}|{POSITION}|qual|info|n(miss)?|obsct|se(beta)?|stderr|standarderror|z|zscore|[tz]stat|chisq"
    r"|(log10)?p(val(ue)?|wald)?"
)
_STANDARD_RATIOS = ("oddsratio", "hazardratio")
# A trait may have any unit, and an effect of each copy is additive. Ratios have a check of their own.
_UNITS = r"[kcdmμnp]?(m|g|l|mol)( [23²³])?|hg|(second|minute|hour|day|week|month|year|inch|pound)e?s?|lbs?|°? ?c"
_OF_EFFECTS = (
    r"per(?! s| geno)|sds?|standard deviations?|units?|trait|size|sizes|weight|one|cop(y|ies)|allel(e|ic)|add(itive)?"
    r"|a( 1)?|α|alpha|β|hm|exposure|outcome|log( 10| 2)?|ln|exp|[ohr]r|odds|hazard|ratios?|relative|risk|fitness"
)
EFFECTS = Wanted(
    "the effect of one copy",
    EFFECT,
    # After our own come the headings of tstrait, of the PGS Catalog's scoring files, and of GWAS-SSF.
    (("effect", "effects"), ("effectsize", "effectsizes"), ("effectweight",), ("beta",), _STANDARD_RATIOS),
    understood=f"{_OF_EFFECTS}|{_UNITS}",
    contrary=r"dosage [012]|homozyg\w+|2 a|(two|2|both) (copies|alleles)",
    option="effect_column",
    never_offered=rf"{NO_ESTIMATE}|.*freq.*|[em]?af",
    advice="docs/files.md shows how for a GWAS-VCF, and for weights by dosage.",
)
_RATIO = Domain(0, above_low=True, remedy="Only a ratio above 0 has a logarithm.")
_OF_RATIOS = re.compile(
    r"(?i:fitness(es)?|(?<![a-z])ratios?(?![a-z])|odds|hazard|fold.?change|relative.risk|exp.(beta|coef)\w*)"
    r"|(?<![A-Za-z])[OHR]R(?![A-Za-z])|^(?i:or|hr)$"
)
_OF_LOGARITHMS = re.compile(r"(?<![a-z])(log(?!istic)|ln)", re.IGNORECASE)
_FILLERS = re.compile(r"(?i:relative|absolute|mean|effects?|sizes?|weight.type)|[\W_]")
_OF_OTHER_THINGS = re.compile(r"#+\s*(?!weight_type|effect|unit|scale)\w+=", re.IGNORECASE)
_OF_ASSOCIATIONS = re.compile("se|stderr|standarderror|z|zscore|p|pval|pvalue")
_LIKE_WEIGHTS = re.compile(
    "w|wt|counts?|freq|frequenc(y|ies)|prob|probabilit(y|ies)|proportions?|density|share|gewichte?|poids|pesos?"
)


def _descriptions(columns: Columns) -> Iterator[str]:
    """The heading of the effects, and the titles and comments above them that may be about their scale."""
    heading = columns.header.heading("effect") if columns.header else ""
    yield heading
    # A scoring file's weight_type is about its weights, and not about another column that the user has chosen.
    is_own = not (columns.header and "effect" in columns.header.request.chosen) or heading == "effect_weight"
    yield from (text[:300].strip("\t;, ") for text in columns.titles if is_own and not _OF_OTHER_THINGS.match(text))


def _is_standard_ratio(header: Header | None) -> bool:
    return bool(header and plain_name(header.heading("effect")) in _STANDARD_RATIOS and "effect_allele" in header.names)


def _check_no_ratios(columns: Columns) -> None:
    values = columns.values["effect"]
    for text in _descriptions(columns):
        if _OF_RATIOS.search(text) and not _OF_LOGARITHMS.search(text):
            message = (
                f"{text!r} speaks of ratios or fitnesses, which multiply, but effects add up. Take their logarithms by "
                f"{flag_and_key('log_effects')}, or keep them as they are by --no-log-effects (log_effects false)."
            )
            says_only_that = not _FILLERS.sub("", _OF_RATIOS.sub("", text))
            # A title may be about anything, and "fitness effects" are usually selection coefficients.
            is_heading = not columns.header or text in columns.header.names or "weight_type" in text
            if (
                says_only_that
                and is_heading
                and "fitness effect" not in text.casefold()
                and values.min() >= 0
                and 0.5 <= np.median(values) <= 2
            ):
                raise InputError(message)
            if says_only_that or values.min() >= 0:
                warn(message)
                return


def _warn_of_other_genetic_models(columns: Columns) -> None:
    """Our own tables have the effects of one copy even for recessive mutations, but other programs' may not."""
    heading, *titles = _descriptions(columns)
    for title in titles if columns.header and plain_name(heading) not in ("effect", "effects") else ():
        if says(title, "recessive|dominant") and says(title, "models?|tests?|coding|analysis|type"):
            warn(f"{title!r} speaks of dominance, but each effect is taken for one copy's.")
            return


def read_with_effects(path: str | Path, request: Request, log_effects: bool | None) -> Columns:
    """The columns, with the effects on the scale on which they add up."""
    check_switch("log_effects", log_effects or False)
    columns = from_file(path, request)
    heading = next(_descriptions(columns))
    _warn_of_other_genetic_models(columns)
    if log_effects is None and _is_standard_ratio(columns.header):
        log_effects = True
        warn("these summary statistics are ratios, so their logarithms are the effects.")
    elif log_effects is None:
        _check_no_ratios(columns)
    elif log_effects and (_OF_LOGARITHMS.search(heading) or plain_name(heading) == "beta"):
        warn(f"{heading!r} may hold logarithms already, yet log_effects takes them again.")
    if log_effects:
        check_domain(columns, "effect", _RATIO)
        columns.values["effect"] = np.log(columns.values["effect"])
    if header := columns.header:
        used = " and ".join(f"the {name} from the column {header.heading(name)!r}" for name in columns.values)
        LOG.info(f"{str(path)!r}: took {'the logarithm of ' * bool(log_effects)}{used}")
    return columns


def check_weights(columns: Columns) -> None:
    """Points out a column that may be meant as weights and is not used, or is used and may be a sample size."""
    if not (header := columns.header) or "weight" in header.request.chosen:
        return
    flag = flag_and_key("weight_column")
    if "weight" not in columns.values:
        for name in header.others if header.heading("effect") != "effect_weight" else ():
            key = plain_name(name)
            misspelt = key != "height" and difflib.get_close_matches(key, ["weight"], cutoff=0.8)
            if "weight" in key or misspelt or _LIKE_WEIGHTS.fullmatch(key):
                warn(
                    f"the column {reprlib.repr(name)} is not used, so all effects are equally likely. "
                    f"If it holds their weights, choose it by {flag}."
                )
        return
    # These are the headings of METAL, whose Weight is a sample size for certain.
    is_metal = "Weight" in header.names and bool({"StdErr", "Zscore"} & set(header.names))
    has_statistics = any(_OF_ASSOCIATIONS.fullmatch(plain_name(name)) for name in header.others)
    if is_metal or (has_statistics and np.median(columns.values["weight"]) >= 30):
        message = (
            f"beside an association's statistics, the column {header.heading('weight')!r} may be a sample size, and "
            f"not the chance of each effect. Say which by {flag}: its name, or {NO_COLUMN}."
        )
        if is_metal:
            raise InputError(message)
        warn(message)


def warn_of_unused_settings(header: Header) -> None:
    """A column that is named like a model's parameter looks as if it set that parameter row by row."""
    parameters = {plain_name(name): name for name in PARAMETERS} | {"h": "dominance"}
    for heading in header.others:
        if meant := parameters.get(plain_name(heading)):
            warn(f"the column {heading!r} is not used; every row takes the model's {meant}.")
