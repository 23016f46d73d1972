"""What is sent to workers and kept in a study's folder: named arrays and a JSON header, as npz without pickles."""

import io
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np


class ArrayArchive(NamedTuple):
    header: dict[str, Any]
    arrays: Mapping[str, Any]

    def packed(self) -> bytes:
        stream = io.BytesIO()
        np.savez(stream, header=np.frombuffer(json.dumps(self.header).encode(), np.uint8), **self.arrays)
        return stream.getvalue()


def unpacked(data: bytes) -> ArrayArchive:
    """Raises if `data` is damaged, as a zip archive has checksums."""
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = dict(archive)
    return ArrayArchive(json.loads(arrays.pop("header").tobytes()), arrays)


def failure(reason: str) -> ArrayArchive:
    return ArrayArchive({"failure": reason}, {})
