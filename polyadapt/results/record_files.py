"""What becomes of NAME.csv.record.json when NAME.csv is written anew.

The record belongs to the older CSV only if that holds the record's SHA-256. A copy of the CSV under another name holds
the same digest, and still needs the record.
"""

import contextlib
import hashlib
import os
import shutil
from pathlib import Path

from polyadapt.settings.record_keys import RECORD_SUFFIX
from polyadapt.support.safe_writing import replacing

# A CSV's short record is in its last row, and has about 30,000 letters at most.
_TAIL_BYTES = 200_000
_PACKED = (".gz", ".bz2", ".xz")


def record_beside(table: Path) -> Path:
    return table.with_name(table.name + RECORD_SUFFIX)


def _digest(record: Path) -> str:
    with record.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _mentions(table: Path, digest: str) -> bool:
    try:
        with table.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - _TAIL_BYTES, 0))
            # Without its zero bytes, text that a spreadsheet saved as UTF-16 or UTF-32 shows the digest too.
            return digest.encode() in file.read().replace(b"\0", b"")
    except OSError:
        return False


def _needing(table: Path, digest: str) -> list[Path]:
    """The files in the table's folder that need the record with this digest, or are packed copies that may."""
    files = [file for file in table.parent.iterdir() if file.is_file() and not file.is_symlink()]
    packed = [file for file in files if file.suffix in _PACKED and file.name.startswith(table.name)]
    return packed + [file for file in files if _mentions(file, digest)]


def digest_of_own_record(table: Path) -> str | None:
    """The digest of the record beside a CSV, if there is one and it is this CSV's."""
    with contextlib.suppress(OSError):
        record = record_beside(table)
        if record.is_file():
            digest = _digest(record)
            if _mentions(table, digest):
                return digest
    return None


def remove_unless_needed(table: Path, digest: str) -> None:
    """Call this once the new CSV is in place. The result is then saved, so a record that cannot be removed stays."""
    with contextlib.suppress(OSError):
        if not _needing(table, digest):
            record_beside(table).unlink()


def hand_over_record(table: Path, new_record: bytes) -> None:
    """Before a record is replaced, each renamed or copied CSV that needs it gets it under its own name."""
    record = record_beside(table)
    if not record.is_file():
        return
    digest = _digest(record)
    if digest == hashlib.sha256(new_record).hexdigest():
        return
    for other in _needing(table, digest):
        if other != table and not record_beside(other).exists():
            with replacing(record_beside(other)) as draft:
                shutil.copyfile(record, draft)
