"""A user's table of known variants."""

from pathlib import Path

from polyadapt.inputs.named import MAX_BYTES, named_columns, warn_of_unused_settings
from polyadapt.inputs.text import naming, read_bytes
from reference.model import Variants
from reference.model.effects import EFFECT
from reference.model.standing import FREQUENCY

_COLUMNS = {
    "effect": (EFFECT, ("effect", "effects", "effectsize", "effectsizes")),
    "frequency": (FREQUENCY, ("frequency", "frequencies", "freq")),
}


def read_variants(path: str | Path) -> Variants:
    """Read known variants from a text file or an xlsx workbook.

    Parameters
    ----------
    path : str or Path
        A file with the columns `effect` and `frequency`, and perhaps others. An effect is that of one copy of the
        allele whose frequency is given, in units of the trait.

    Returns
    -------
    Variants
        For the `variants` of a `Model`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from polyadapt import read_variants
    >>> folder = tempfile.TemporaryDirectory()
    >>> _ = (file := pathlib.Path(folder.name, "hits.csv")).write_text("id,effect,frequency\\nrs1,-0.5,0.2")
    >>> read_variants(file)
    Variants(effects=(-0.5,), frequencies=(0.2,))
    >>> folder.cleanup()
    """
    with naming(path):
        columns, others = named_columns(read_bytes(path, MAX_BYTES), _COLUMNS, "the columns 'effect' and 'frequency'")
        warn_of_unused_settings(others)
        return Variants(columns["effect"], columns["frequency"])
