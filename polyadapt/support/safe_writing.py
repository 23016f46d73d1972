"""Checking that a file can be written, and replacing it in one step."""

import contextlib
import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from reference.model import InputError

RESULT_SUFFIXES = (".csv", ".json", ".nc")
PLOT_SUFFIXES = (".png", ".pdf", ".svg")
DRAFTS = ".polyadapt-*.part"
_RANDOM_BYTES_IN_NAME = 6

_being_written: set[Path] = set()


def _draft_beside(target: Path) -> Path:
    random_part = os.urandom(_RANDOM_BYTES_IN_NAME).hex()
    return target.with_name(DRAFTS.replace("*", random_part))


def check_suffix(path: str | Path, suffixes: Sequence[str]) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"the file's name must end in one of {', '.join(suffixes)}; got {str(path)!r}.")


def check_target(path: str | Path, suffixes: Sequence[str]) -> Path:
    """Check that `path` has one of the `suffixes` and can be written, and return it with any links resolved."""
    shown = repr(str(path))
    check_suffix(path, suffixes)
    try:
        target = Path(path).expanduser().resolve()
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"{shown} exists and is not a file that can be written. Choose another name.")
        probe = _draft_beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot write {shown}: {reason}. Choose a folder that exists and is writable.") from None
    return target


def make_folder(path: str | Path) -> Path:
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {str(path)!r}: {error.strerror}. Choose another.") from None
    return folder


def write_through(file: Path) -> None:
    """Force the file onto the disk, because a full disk may show only when the system's buffers are written."""
    with file.open("rb+") as written:
        os.fsync(written.fileno())


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a temporary file to write, which takes the place of `target` only if the block succeeds."""
    draft = _draft_beside(target)
    _being_written.add(draft)
    try:
        yield draft
        write_through(draft)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
        _being_written.discard(draft)


def discard_drafts() -> None:
    """Delete the unfinished files, for a process that is about to end without waiting for its threads."""
    for draft in list(_being_written):
        with contextlib.suppress(OSError):
            draft.unlink()
