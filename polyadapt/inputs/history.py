"""A user's history of size and selection: a table, or a Demes model."""

import re
import warnings
from pathlib import Path
from typing import Any

from polyadapt.inputs import workbook
from polyadapt.inputs.meaning import warn_of_unused_settings
from polyadapt.inputs.request import Request, Wanted
from polyadapt.inputs.table import MAX_BYTES, from_bytes
from polyadapt.inputs.text import decode, naming, read_bytes
from reference.model import History, InputError
from reference.model.domains import POPULATION_SIZE, SELECTION
from reference.model.history import ANY_GENERATION

_COLUMNS = {
    "generation": Wanted(ANY_GENERATION, (("generation", "generations", "gen"),)),
    "size": Wanted(POPULATION_SIZE, (("size", "sizes", "populationsize", "n", "ne"),), is_needed=False),
    "selection": Wanted(SELECTION, (("selection", "s"),), is_needed=False),
}
_MAX_DEMES_BYTES = 10 * 10**6
_DEMES_KEY = re.compile(r"""(^|[{,])\s*["']?(demes|time_units)["']?\s*:""", re.MULTILINE)


def _graph(text: str) -> Any:
    import demes

    if len(text) > _MAX_DEMES_BYTES:
        raise InputError(f"a Demes model may have at most {_MAX_DEMES_BYTES / 1e6:g} MB; got more.")
    if not text.strip():
        raise InputError("the file is empty.")
    try:
        return demes.loads(text, format="json" if text.lstrip().startswith('{"') else "yaml")
    except Exception as error:  # The library passes on the errors of its parser and of its checks, of many types.
        reason = " ".join(str(error.args[0] if isinstance(error, KeyError) else error).split())
        raise InputError(f"this is no valid Demes model: {reason[:300]}") from None


def _table(data: bytes) -> History:
    table = from_bytes(data, Request(_COLUMNS))
    assert table.header is not None
    columns, others = {name: values.tolist() for name, values in table.values.items()}, table.header.others
    if len(columns) == 1:
        raise InputError(
            f"a history needs a column 'size', 'selection' or both. Its columns are {table.header.listed}."
        )
    if re.search(r"(?i)before|\bago\b|\bBP\b", heading := table.header.heading("generation")):
        raise InputError(f"{heading!r} counts backwards, but generations count forwards from the start of selection.")
    if others and len(columns) < len(_COLUMNS):
        constant = "selection" if "size" in columns else "size"
        warnings.warn(
            f"the history's column {others[0][:60]!r} is not used. Name it '{constant}' if that is what it holds.",
            stacklevel=3,
        )
    else:
        warn_of_unused_settings(table.header)
    return History(columns["generation"], columns.get("size"), columns.get("selection"))


def read_history(
    path: str | Path, *, deme: str | None = None, onset: float | None = None, ignore_migration: bool = False
) -> History:
    """Read a history from a table, or from a Demes model as `History.from_demes` does.

    Parameters
    ----------
    path : str or Path
        A text file or xlsx workbook with the column `generation` and either or both of `size` and `selection`, or a
        Demes model in YAML or JSON. The content decides, whatever the name.
    deme : str, optional
        For Demes: the deme to follow back. It may be left out if only one lasts to the end.
    onset : float, optional
        Needed for Demes: how long before the present selection starts, in the model's units of time.
    ignore_migration : bool
        For Demes: whether to go on as if no migrants arrived; false by default.

    Returns
    -------
    History
        For the `history` of a `Model`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from polyadapt import read_history
    >>> folder = tempfile.TemporaryDirectory()
    >>> _ = (file := pathlib.Path(folder.name, "crash.csv")).write_text("generation,size\\n0,1000\\n50,20")
    >>> read_history(file)
    History(generations=(0, 50), sizes=(1000, 20), selection=None)
    >>> folder.cleanup()
    """
    with naming(path):
        data = read_bytes(path, MAX_BYTES)
        text = "" if workbook.is_workbook(data) else decode(data).content
        if _DEMES_KEY.search(text[:_MAX_DEMES_BYTES]) or Path(path).suffix.lower() in (".yaml", ".yml"):
            graph = _graph(text)
            if onset is None:
                raise InputError(
                    f"a Demes model needs an onset: how many {graph.time_units} before the present selection starts. "
                    "Add --onset (onset in files and Python)."
                )
            return History.from_demes(graph, onset=onset, deme=deme, ignore_migration=ignore_migration)
        for name, given in (
            ("deme", deme is not None),
            ("onset", onset is not None),
            ("ignore_migration", ignore_migration),
        ):
            if given:
                raise InputError(f"{name} applies only to a Demes model, and this is a table. Leave it out.")
        return _table(data)
