"""A study's folder: its record, a file for each finished piece, and the gathered results."""

import contextlib
import dataclasses
import errno
import functools
import json
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from polyadapt.results.archives import ArrayArchive, unpacked
from polyadapt.results.migration import has_later_settings, migrated_piece, settings_left_out
from polyadapt.results.record import check_format, chosen_seed, provenance
from polyadapt.studies.cost import Piece, all_pieces
from polyadapt.studies.parsing import plan_of_record
from polyadapt.studies.plan import Plan
from polyadapt.support.safe_writing import DRAFTS, check_target, make_folder, replacing
from reference.model import InputError

RECORD = "study-plan.json"
PIECES = "study-pieces"
NETCDF_RESULT = "study.nc"
RESULTS = (NETCDF_RESULT, "study.csv")
_LOCK = ".study.lock"
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS)
_ABANDONED_AFTER = 3600  # seconds


def _compared_settings(plan: Plan) -> dict[str, Any]:
    """The model counts by its separate settings, so that a refusal can name them. The study's name does not count."""
    return plan.record() | plan.model | {"model": None, "name": None}


def _differences(one: Plan, other: Plan) -> list[str]:
    first, second = _compared_settings(one), _compared_settings(other)
    names = [name for name in first | second if first.get(name) != second.get(name)]
    # Only pieces that stayed below the cap are stored, and a higher cap leaves them as they are.
    if one.max_generations and other.max_generations and one.max_generations > other.max_generations:
        names.remove("max_generations")
    in_words = {"tables": "the rows of effects_file", "files": "the rows of history or variants_file"}
    return [in_words.get(name, name) for name in names]


class Folder:
    def __init__(self, path: str | Path) -> None:
        if not isinstance(path, str | Path):
            raise InputError(f"a study needs the name of a folder to write to; got a {type(path).__name__}.")
        self.path = Path(path).expanduser()
        self._shown = repr(str(path))

    def stored_plan(self) -> Plan | None:
        if not (self.path / RECORD).exists():
            return None
        try:
            stored = json.loads((self.path / RECORD).read_bytes())
            check_format(stored)
            return plan_of_record(stored["study"])
        except (ValueError, LookupError, TypeError, AttributeError, OSError, RecursionError) as error:
            raise InputError(f"{RECORD} in {self._shown} cannot be read: {error} Choose another folder.") from None

    @functools.cached_property
    def _first_libraries(self) -> str:
        """The libraries of the run that began the folder."""
        return str(json.loads((self.path / RECORD).read_bytes()).get("libraries", "unrecorded"))

    def adopt(self, plan: Plan) -> Plan:
        """`plan`, with the seed that an earlier run drew if it has none. A folder of other work is refused."""
        if self.path.is_file():
            raise InputError(f"a study needs a folder; {self._shown} is a file. Choose another name.")
        stored = self.stored_plan()
        if stored is None:
            for name in (PIECES, *RESULTS):
                if (self.path / name).exists():
                    raise InputError(f"{self._shown} holds {name}, but no record of a study. Choose another folder.")
            return plan
        if plan.seed is None and plan.is_random:
            plan = dataclasses.replace(plan, seed=stored.seed)
        if differing := _differences(plan, stored):
            raise InputError(
                f"{self._shown} holds another study, which differs in {', '.join(differing)}. Choose another folder."
            )
        return plan

    def _lock(self, stack: contextlib.ExitStack) -> bool:
        """False where the file system has no locks, as on some clusters.

        A study can do without the lock, because two runs of it write the same bytes.
        """
        try:
            stack.enter_context(filelock.FileLock(self.path / _LOCK, timeout=0))
        except filelock.Timeout:
            raise InputError(f"a study is running in {self._shown}. Wait for it, or stop it.") from None
        except NotImplementedError:
            return False
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            return False
        return True

    @contextlib.contextmanager
    def claimed(self, plan: Plan) -> Iterator[Plan]:
        """Reserve the folder for `plan`, and yield the plan with a seed if it needs one."""
        # A folder of other work must be refused before anything is written there.
        self.adopt(plan)
        make_folder(self.path)
        with contextlib.ExitStack() as stack:
            for name in RESULTS:
                check_target(self.path / name, [Path(name).suffix])
            locked = self._lock(stack)
            plan = self.adopt(plan)
            if plan.seed is None and plan.is_random:
                plan = dataclasses.replace(plan, seed=chosen_seed(None))
            for draft in (*self.path.glob(DRAFTS), *(self.path / PIECES).glob(f"*/{DRAFTS}")):
                # Without a lock, a recent draft may belong to another run that is still writing it.
                with contextlib.suppress(FileNotFoundError):
                    if locked or time.time() - draft.stat().st_mtime > _ABANDONED_AFTER:
                        draft.unlink()
            stored = self.stored_plan()
            if stored is None or stored.max_generations != plan.max_generations:
                with replacing(self.path / RECORD) as draft:
                    draft.write_text(json.dumps(provenance("plan", {"study": plan.record()})) + "\n")
            yield plan

    def begun(self, plan: Plan) -> dict[str, int]:
        """By case, the replicates per stored piece. A run keeps to them, whatever it would estimate afresh."""
        lengths: dict[str, int] = {}
        for file in (self.path / PIECES).glob("*/*.npz"):
            if match := re.fullmatch(r"(?P<key>.+)-(?P<start>[0-9]+)-(?P<stop>[0-9]+)", file.stem):
                key, start, stop = match["key"], int(match["start"]), int(match["stop"])
                if start == 0 or stop != plan.replicates:  # A case's last piece may be shorter than the others.
                    lengths[key] = max(stop - start, lengths.get(key, 0))
        return lengths

    def _file(self, piece: Piece) -> Path:
        # The first two digits of the key spread the files over 256 folders, so that none grows too large.
        return self.path / PIECES / piece.key[:2] / f"{piece.key}.npz"

    def _stored(self, piece: Piece) -> ArrayArchive | None:
        try:
            return unpacked(self._file(piece).read_bytes())
        except Exception:  # A damaged archive can raise almost anything.
            return None

    def read(self, piece: Piece) -> ArrayArchive | None:
        """The stored piece, or None if it is missing, damaged or of another model, so that it is computed again."""
        stored = self._stored(piece)
        if stored is None:
            return None
        return migrated_piece(stored, piece.case.model, lambda: self._first_libraries)

    def settings_left_out(self, plan: Plan) -> list[str]:
        """The settings that were ignored when some stored piece was computed."""
        if not has_later_settings(plan.model):
            return []
        names: list[str] = []
        for piece in all_pieces(plan, self.begun(plan)):
            stored = self._stored(piece)
            if stored is not None:
                names += settings_left_out(stored, piece.case.model)
        return list(dict.fromkeys(names))

    def write(self, piece: Piece, data: bytes) -> None:
        self._file(piece).parent.mkdir(parents=True, exist_ok=True)
        with replacing(self._file(piece)) as draft:
            draft.write_bytes(data)
