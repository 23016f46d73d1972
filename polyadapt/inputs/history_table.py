"""A history in a table, which counts generations forwards, or with an onset time before the present."""

import re
from typing import Any

from polyadapt.inputs.meaning import MAX_TITLE_LENGTH, warn_of_unused_settings
from polyadapt.inputs.tables.columns import Columns
from polyadapt.inputs.tables.header import Header
from polyadapt.inputs.tables.headings import Wanted, says
from polyadapt.inputs.tables.lacking import remedy_for
from polyadapt.inputs.tables.numerals import is_number
from polyadapt.inputs.tables.request import LOG, Request, choices_of, flag_and_key
from polyadapt.inputs.tables.selection import MAX_LABEL_LENGTH
from polyadapt.inputs.tables.table import from_bytes
from reference.model import History, InputError
from reference.model.backwards import ESTIMATED_SIZE, PAST_TIME, rounded_size
from reference.model.domains import SELECTION
from reference.model.errors import warn
from reference.model.history import ANY_GENERATION

_BACKWARDS = r"ago|back|backwards?|before|past|present|prior|y?bp|b p|ya"
_YEARS = r"years?|yrs?|ybp|ya"
_SCALED = (
    r"[%‰]|per ?cent\w*|pct|(hundred|thousand|million|billion)s?|(?<= )k|10+|000|1([.,]000)+|0[.,]0*1|1e[-+]?[0-9]+"
    r"|[24] n(e?s| ?e)?|scaled"
)
_TIMES = Wanted(
    "generations",
    ANY_GENERATION,
    (("generation", "generations", "gen"), ("generationsago", "generationsbeforepresent", "generationsbp")),
    understood=rf"{_BACKWARDS}|{_YEARS}|forwards?|after|since|time|t|number|no|start|onset|selection|from",
    contrary=rf"{_SCALED}|log|ln|[km]y(a|rs?)?|ka",
    option="time_column",
    never_offered=r"timeindex|.*timeboundary|lambda.*",
    advice="docs/populations.md shows how for MSMC.",
    may_have_thousands=True,
    is_count=True,
)
_PAST_TIMES = _TIMES._replace(
    meaning="the time before the present",
    domain=PAST_TIME,
    headings=(*_TIMES.headings, ("time",)),
    understood=rf"{_BACKWARDS}|{_YEARS}|t|to|now|today|sampling|left|boundary",
    contrary=rf"{_TIMES.contrary}|forwards?|after",
)
_SIZES = Wanted(
    "numbers of individuals",
    ESTIMATED_SIZE,
    # After our own come the headings of GONE, GONE2 and Stairway Plot.
    (("size", "sizes", "populationsize", "n", "ne"), ("geometricmean", "nediploids", "nemedian")),
    understood=r"individuals?|adults|breed\w+|effective|census|pop(ulation)?|number|diploids?|geometric|[0-9.,]+%|e|t",
    contrary=rf"{_SCALED}|log|ln|relative|lambda|theta",
    option="size_column",
    is_needed=False,
    may_have_thousands=True,
    is_count=True,
)
_SELECTION = Wanted(
    "s, the change of log fitness per unit of the trait",
    SELECTION,
    (("selection", "s"),),
    understood=r"coefficient|gradient|strength|per|unit|trait|generation|log fitness",
    contrary=_SCALED,
    is_needed=False,
)
# These phrases count anywhere in a file: those that say which way time runs, and the names of programs that
# estimate past sizes.
_SPEAKS_OF_THE_PAST = re.compile(
    r"(?i:(?<![a-z])((gen|generations?|years?)?ago|backwards?(?! selection)|[yt]bp|kya|in(to)?.the.past|back.in.time"
    r"|(before|prior.to|0.?(=|is)).?(the.)?(present|now|today|sampling)|(generations?|years?|time).?(back|bp)"
    r"|ibdne|hapne|smc\+\+|[mp]smc2?|stairway|snep)(?![a-z]))|\bGONE2?\b|[0-9] BP\b"
)
# Only a size that was estimated has an interval or an average. The other headings are those of IBDNe, GONE2,
# SMC++ and MSMC.
_OF_ESTIMATES = re.compile(
    r"(?i:(?<![a-z])(lwr|upr|ci|[lu]cl|lower|upper|conf|confidence|q0\.[0-9]+|ne.?(low|high|min|max|median|diploids))"
    r"(?![a-z])|95%|97\.5|geometric.?mean|plot.type|time.boundary)|\bGEN\W+NE\b|\bNE\W+GEN\b"
)
_SCALE_IN_A_TITLE = r"thousands|millions|per ?cent|in %"
_LETTERS_SEARCHED = 10**5  # at each end of a file
_EARLIEST_CALENDAR_YEAR = 1500
_LATEST_CALENDAR_YEAR = 2200
_ADD_AN_ONSET = (
    f"Add {flag_and_key('onset')}: how long before the present selection starts. If the table does count forwards, "
    "head its times 'generation (forwards)'."
)


def _refuse_past(sign: str) -> InputError:
    return InputError(f"the table seems to count time backwards, as it has {sign!r}. {_ADD_AN_ONSET}")


def _sign_in_text(text: str, headings: str) -> str:
    ends = f"{text[:_LETTERS_SEARCHED]}\n{text[-_LETTERS_SEARCHED:]}"
    found = _SPEAKS_OF_THE_PAST.search(ends) or _OF_ESTIMATES.search(headings[:_LETTERS_SEARCHED])
    return found[0] if found else ""


def _sign_of_the_past(table: Columns, heading: str, text: str) -> str:
    """The words which show that the table counts backwards, or "" if none do.

    The `heading` of the times decides if it can. Otherwise a negative time shows that the table counts forwards.
    """
    if says(heading, "forwards?"):
        return ""
    if says(heading, _BACKWARDS) or _SPEAKS_OF_THE_PAST.search(heading):
        return heading
    if table.values["generation"].min() < 0:
        return ""
    return _sign_in_text(text, table.header.text if table.header else "")


def _has_numbers(header: Header, heading: str) -> bool:
    return any(map(is_number, header.first_cells(header.names.index(heading))))


def _check_others(header: Header) -> None:
    """A column that is left over may be meant as the one that the table lacks."""
    lacking = [name for name in ("size", "selection") if name not in header.used]
    others = [name for name in header.others if _has_numbers(header, name)]
    if lacking and others and not _OF_ESTIMATES.search(header.text):
        unused = others[0][:MAX_LABEL_LENGTH]
        warn(f"the history's column {unused!r} is not used. Name it '{lacking[0]}' if that is what it holds.")
    else:
        warn_of_unused_settings(header)


def _check_scale(table: Columns, heading: str, *, has_onset: bool) -> None:
    for title in table.titles:
        start = title[:MAX_TITLE_LENGTH]
        if says(start, _SCALE_IN_A_TITLE):
            warn(f"{start!r} speaks of a scale, but the numbers are taken as they stand.")
    times = table.values["generation"]
    like_calendar_years = times.min() >= _EARLIEST_CALENDAR_YEAR and times.max() <= _LATEST_CALENDAR_YEAR
    if has_onset and like_calendar_years and not says(heading, _BACKWARDS):
        warn(f"{heading!r} looks like calendar years, but with an onset it is read as time before the present.")


def _check_unit_of_time(heading: str, generation_time: float | None, *, has_onset: bool) -> None:
    if says(heading, _YEARS):
        if generation_time is None:
            remedy = f"Give {flag_and_key('generation_time')}." if has_onset else "Convert them."
            warn(f"{heading!r} counts years, which are taken for generations. {remedy}")
    elif says(heading, "gen(erations?)?") and generation_time not in (None, 1):
        raise InputError(f"{heading!r} counts generations already, so generation_time does not apply. Leave it out.")


def _log_columns(header: Header, *, has_onset: bool) -> None:
    sources = []
    for name in header.used:
        short_meaning, _, _ = header.request.columns[name].meaning.partition(",")
        sources.append(f"{short_meaning} from {header.heading(name)!r}")
    message = f"the history takes {' and '.join(sources)}"
    if not has_onset:
        message += ", counted forwards"
    LOG.info(message)


def _read_forwards(data: bytes, text: str, request: Request) -> Columns:
    try:
        table = from_bytes(data, request)
    except InputError as error:
        # Other programs' tables have other headings, so both remedies are given at once.
        if sign := _sign_in_text(text, text):
            raise InputError(f"{error} Besides, {_refuse_past(sign)}") from None
        raise
    if table.header:
        sign = _sign_of_the_past(table, table.header.heading("generation"), text)
        if sign:
            raise _refuse_past(sign)
    return table


def history_in_table(
    data: bytes, text: str, onset: float | None, generation_time: float | None, time_column: Any, size_column: Any
) -> History:
    """`text` is the `data` decoded, or for a workbook the text of all its sheets."""
    if onset is None and generation_time is not None:
        raise InputError("generation_time applies only with an onset, to a table that counts backwards. Leave it out.")
    wanted = {"generation": _TIMES if onset is None else _PAST_TIMES, "size": _SIZES, "selection": _SELECTION}
    request = Request(wanted, choices_of(wanted, generation=time_column, size=size_column))
    table = _read_forwards(data, text, request) if onset is None else from_bytes(data, request)
    assert table.header is not None
    header = table.header
    columns = {name: values.tolist() for name, values in table.values.items()}
    if len(columns) == 1:
        raise InputError(
            f"a history needs a column 'size', 'selection' or both. Its columns are {header.listed}. "
            f"{remedy_for(header, 'size')}"
        )
    _check_others(header)
    heading = header.heading("generation")
    has_onset = onset is not None
    _check_scale(table, heading, has_onset=has_onset)
    _check_unit_of_time(heading, generation_time, has_onset=has_onset)
    _log_columns(header, has_onset=has_onset)
    times = columns["generation"]
    sizes = columns.get("size")
    selection = columns.get("selection")
    if onset is None:
        if sizes:
            sizes = [rounded_size(size) for size in sizes]
        return History(times, sizes, selection)
    unit = 1 if generation_time is None else generation_time
    return History.from_past(times, sizes, selection, onset=onset, generation_time=unit)
