"""What a table's headings and metadata say that its numbers are, so that ratios never pass for effects."""

import difflib
import re
import reprlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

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
MAX_TITLE_LENGTH = 300  # Only this many characters of a title are searched or shown.
_LEAST_SAMPLE_SIZE = 30  # Weights whose median is below this are not taken for sample sizes.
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
    may_be_unnamed=True,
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


def _effect_heading(columns: Columns) -> str:
    return columns.header.heading("effect") if columns.header else ""


def _titles_about_effects(columns: Columns) -> list[str]:
    """The titles and comments above the table that may be about the scale of its effects."""
    # A scoring file's weight_type is about its weights, and not about another column that the user has chosen.
    is_chosen = columns.header and "effect" in columns.header.request.chosen
    if is_chosen and _effect_heading(columns) != "effect_weight":
        return []
    return [title[:MAX_TITLE_LENGTH].strip("\t;, ") for title in columns.titles if not _OF_OTHER_THINGS.match(title)]


def _is_standard_ratio(header: Header | None) -> bool:
    return bool(header and plain_name(header.heading("effect")) in _STANDARD_RATIOS and "effect_allele" in header.names)


def _look_like_ratios(values: NDArray[np.float64]) -> bool:
    return bool(values.min() >= 0 and 0.5 <= np.median(values) <= 2)


def _check_no_ratios(columns: Columns) -> None:
    values = columns.values["effect"]
    for text in (_effect_heading(columns), *_titles_about_effects(columns)):
        if not _OF_RATIOS.search(text) or _OF_LOGARITHMS.search(text):
            continue
        message = (
            f"{text!r} speaks of ratios or fitnesses, which multiply, but effects add up. Take their logarithms by "
            f"{flag_and_key('log_effects')}, or keep them as they are by --no-log-effects (log_effects false)."
        )
        says_only_ratios = not _FILLERS.sub("", _OF_RATIOS.sub("", text))
        # A title may be about anything, and "fitness effects" are usually selection coefficients.
        is_heading = not columns.header or text in columns.header.names or "weight_type" in text
        is_certain = says_only_ratios and is_heading and "fitness effect" not in text.casefold()
        if is_certain and _look_like_ratios(values):
            raise InputError(message)
        if says_only_ratios or values.min() >= 0:
            warn(message)
            return


def _warn_of_other_genetic_models(columns: Columns) -> None:
    """Our own tables have the effects of one copy even for recessive mutations, but other programs' may not."""
    if not columns.header or plain_name(_effect_heading(columns)) in ("effect", "effects"):
        return
    for title in _titles_about_effects(columns):
        if says(title, "recessive|dominant") and says(title, "models?|tests?|coding|analysis|type"):
            warn(f"{title!r} speaks of dominance, but each effect is taken for one copy's.")
            return


def read_with_effects(path: str | Path, request: Request, log_effects: bool | None) -> Columns:
    """The columns, with the effects on the scale on which they add up."""
    if log_effects is not None:
        check_switch("log_effects", log_effects)
    columns = from_file(path, request)
    heading = _effect_heading(columns)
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
        if log_effects:
            used = f"the logarithm of {used}"
        LOG.info(f"{str(path)!r}: took {used}")
    return columns


def _warn_of_unused_weights(header: Header) -> None:
    if header.heading("effect") == "effect_weight":  # In a scoring file, "weight" is the word for an effect.
        return
    for heading in header.others:
        name = plain_name(heading)
        misspelt = name != "height" and difflib.get_close_matches(name, ["weight"], cutoff=0.8)
        if "weight" in name or misspelt or _LIKE_WEIGHTS.fullmatch(name):
            warn(
                f"the column {reprlib.repr(heading)} is not used, so all effects are equally likely. "
                f"If it holds their weights, choose it by {flag_and_key('weight_column')}."
            )


def check_weights(columns: Columns) -> None:
    """Points out a column that may be meant as weights and is not used, or is used and may be a sample size."""
    header = columns.header
    if not header or "weight" in header.request.chosen:
        return
    if "weight" not in columns.values:
        _warn_of_unused_weights(header)
        return
    # These are the headings of METAL, whose Weight is a sample size for certain.
    is_metal = "Weight" in header.names and bool({"StdErr", "Zscore"} & set(header.names))
    has_statistics = any(_OF_ASSOCIATIONS.fullmatch(plain_name(name)) for name in header.others)
    if is_metal or (has_statistics and np.median(columns.values["weight"]) >= _LEAST_SAMPLE_SIZE):
        message = (
            f"beside an association's statistics, the column {header.heading('weight')!r} may be a sample size, and "
            f"not the chance of each effect. Say which by {flag_and_key('weight_column')}: its name, or {NO_COLUMN}."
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
