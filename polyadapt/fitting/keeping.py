"""Keeping a fit's simulations in files, so that an interrupted fit can go on.

A piece's file is named by all that decides its lines. So a fit that is run again finds its own pieces, and no others.
"""

import contextlib
import hashlib
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

import platformdirs

from polyadapt.fitting.pieces import Array, Piece
from polyadapt.results.record import chosen_seed, libraries
from polyadapt.support.safe_writing import check_target, make_folder, replacing
from reference.model.errors import warn


class Keeper:
    def __init__(self, question: Any, folder: str | Path | None) -> None:
        """Without a `folder`, a fit has one in the user's cache until it ends. The `question` must tell fits apart."""
        self._name = hashlib.sha256(json.dumps([question, libraries()]).encode()).hexdigest()[:24]
        self._is_temporary = folder is None
        self._can_write = True
        if folder is None:
            self.folder = platformdirs.user_cache_path("polyadapt", appauthor=False) / "fits" / self._name
        else:
            self.folder = make_folder(folder)
            check_target(self._seed_file, [".seed"])

    @property
    def _seed_file(self) -> Path:
        return self.folder / f"{self._name}.seed"

    def _file_of(self, piece: Piece) -> Path:
        name = hashlib.sha256((piece.digest() + libraries()).encode()).hexdigest()[:32]
        return self.folder / f"{name}.npz"

    def _write(self, file: Path, content: bytes) -> None:
        if not self._can_write:
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with replacing(file) as draft:
                draft.write_bytes(content)
        except FileNotFoundError:  # The same fit has just ended in another process, and removed the folder.
            return
        except OSError as error:
            self._can_write = False
            warn(f"cannot write to {str(self.folder)!r} ({error.strerror}), so an interruption would lose the work.")

    def seed(self, given: int | None) -> int:
        """A fit without a seed of its own goes on with the one that it drew before."""
        if given is not None:
            return given
        with contextlib.suppress(OSError, ValueError):
            return chosen_seed(int(self._seed_file.read_text()))
        seed = chosen_seed(None)
        self._write(self._seed_file, str(seed).encode())
        return seed

    def kept(self, piece: Piece) -> Array | None:
        """None for a piece that is absent or damaged."""
        try:
            return piece.unpacked(self._file_of(piece).read_bytes())
        except (OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile):
            return None

    def keep(self, piece: Piece, answer: bytes) -> None:
        self._write(self._file_of(piece), answer)

    def finish(self) -> None:
        if self._is_temporary:
            shutil.rmtree(self.folder, ignore_errors=True)
