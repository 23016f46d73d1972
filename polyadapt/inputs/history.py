"""A user's history of size and selection: a table, or a Demes model."""

import re
from pathlib import Path
from typing import Any

from polyadapt.inputs.history_table import history_in_table
from polyadapt.inputs.tables import workbook
from polyadapt.inputs.tables.table import MAX_BYTES
from polyadapt.inputs.tables.text import decode, naming, read_bytes
from reference.model import History, InputError

_MAX_DEMES_BYTES = 10 * 10**6
_MAX_REASON_LENGTH = 300
_DEMES_KEY = re.compile(r"""(^|[{,])\s*["']?(demes|time_units)["']?\s*:""", re.MULTILINE)


def _reasons(error: BaseException | None) -> str:
    """The messages of an error and of its causes. The library's own says where the fault is, and its cause's what."""
    reasons = []
    while error:
        # The text of a KeyError would put its message in quotes.
        reason = error.args[0] if isinstance(error, KeyError) and error.args else error
        one_line = " ".join(str(reason).split())
        reasons.append(one_line[:_MAX_REASON_LENGTH])
        error = error.__cause__
    return ": ".join(dict.fromkeys(reasons))


def _graph(text: str) -> Any:
    import demes

    if len(text) > _MAX_DEMES_BYTES:
        raise InputError(f"a Demes model may have at most {_MAX_DEMES_BYTES / 1e6:g} MB; got more.")
    if not text.strip():
        raise InputError("the file is empty.")
    try:
        return demes.loads(text, format="json" if text.lstrip().startswith('{"') else "yaml")
    except Exception as error:  # The library passes on the errors of its parser and of its checks, of many types.
        raise InputError(f"this is no valid Demes model: {_reasons(error)}") from None


def _refuse_given(kind: str, other: str, **options: Any) -> None:
    for name, value in options.items():
        if value is not None and value is not False:
            raise InputError(f"{name} applies only to {other}, and this is {kind}. Leave it out.")


def read_history(
    path: str | Path,
    *,
    deme: str | None = None,
    onset: float | None = None,
    ignore_migration: bool = False,
    time_column: str | int | None = None,
    size_column: str | int | None = None,
    generation_time: float | None = None,
) -> History:
    """Read a history from a table, or from a Demes model as `History.from_demes` does.

    Parameters
    ----------
    path : str or Path
        A text file or xlsx workbook with the column `generation` and either or both of `size` and `selection`, or a
        Demes model in YAML or JSON. The content decides, whatever the name. Sizes are rounded half up.
    deme : str, optional
        For Demes: the deme to follow back. It may be left out if only one lasts to the end.
    onset : float, optional
        How long before the present selection starts, in the file's units of time. Demes needs it. With it a table
        counts time before the present, as in `History.from_past`. Without it a table counts forwards, and is refused
        if it shows a sign of counting backwards.
    ignore_migration : bool
        For Demes: whether to go on as if no migrants arrived; false by default.
    time_column, size_column : str or int, optional
        For a table: the column's heading, or its number from 1. By default it is found by its usual headings.
    generation_time : float, optional
        For a table with an `onset`: the length of a generation, if the times and the onset are in years.

    Returns
    -------
    History
        For the `history` of a `Model`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from polyadapt import read_history
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "crash.csv")
    >>> _ = file.write_text("generation,size\\n0,1000\\n50,20")
    >>> read_history(file)
    History(generations=(0, 50), sizes=(1000, 20), selection=None)
    >>> folder.cleanup()
    """
    with naming(path):
        data = read_bytes(path, MAX_BYTES)
        is_workbook = workbook.is_workbook(data)
        text = "\n".join(workbook.sheets(data).values()) if is_workbook else decode(data).content
        is_demes = _DEMES_KEY.search(text[:_MAX_DEMES_BYTES]) or Path(path).suffix.lower() in (".yaml", ".yml")
        if is_workbook or not is_demes:
            _refuse_given("a table", "a Demes model", deme=deme, ignore_migration=ignore_migration)
            return history_in_table(data, text, onset, generation_time, time_column, size_column)
        _refuse_given(
            "a Demes model",
            "a table",
            generation_time=generation_time,
            time_column=time_column,
            size_column=size_column,
        )
        graph = _graph(text)
        if onset is None:
            raise InputError(
                f"a Demes model needs an onset: how many {graph.time_units} before the present selection starts. "
                "Add --onset (onset in files and Python)."
            )
        return History.from_demes(graph, onset=onset, deme=deme, ignore_migration=ignore_migration)
