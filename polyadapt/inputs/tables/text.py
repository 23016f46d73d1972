"""From a file's name to its text, whatever its packing, encoding and line ends."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from reference.model import InputError

# UTF-32's byte-order marks are tested first, as one of them begins with the same bytes as one of UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each key is a pattern of a compressed file's first bytes.
_DECOMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_SIGNATURE_BYTES = 10  # The longest of those patterns, bzip2's, matches this many bytes.
_CHUNK_BYTES = 10**7
_SAMPLE_BYTES = 4096
STANDARD_INPUT = "-"
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\x1f\x8b": "compressed twice",
    b"\x28\xb5\x2f\xfd": "compressed by zstd",
    b"PK\x03\x04": "a zip archive",
    b"\x89HDF": "HDF5 or netCDF",
    b"%PDF": "a PDF",
    **{bytes([0x80, protocol]): "a pickle, which is never loaded" for protocol in range(2, 6)},
}


class Text(NamedTuple):
    content: str  # with \n for every line end
    guessed: bool  # This is true if the file was not Unicode, so that Windows-1252 was assumed.


@contextlib.contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """Put the file's name in front of the message of any `InputError` that the block raises."""
    if not isinstance(path, str | Path):
        raise InputError(f"a file must be given by its name; got a {type(path).__name__}.")
    try:
        yield
    except InputError as error:
        raise InputError(f"{str(path)!r}: {error}") from None


def too_large(max_bytes: int) -> InputError:
    return InputError(
        f"this kind of file may have at most {max_bytes / 1e6:,g} MB, once unpacked. Is it the right file?"
    )


def _source(path: str | Path, max_bytes: int) -> contextlib.AbstractContextManager[Any]:
    source = Path(path).expanduser()
    if str(path) == STANDARD_INPUT and not source.exists():
        if sys.stdin is None or not hasattr(sys.stdin, "buffer"):
            raise InputError("standard input is closed. Give a file's name.")
        return contextlib.nullcontext(sys.stdin.buffer)
    if source.stat().st_size > max_bytes:
        raise too_large(max_bytes)
    return source.open("rb")


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, as a pipe cannot be rewound."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start = start
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._start:
            data = self._start[: len(buffer)]
            self._start = self._start[len(buffer) :]
        else:
            data = self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _unpacked(source: IO[bytes]) -> IO[bytes]:
    start = source.read(_SIGNATURE_BYTES)
    file = io.BufferedReader(_Rejoined(start, source))
    for signature, decompressor in _DECOMPRESSORS.items():
        if re.match(signature, start, re.DOTALL):
            return decompressor(file)
    return file


@contextlib.contextmanager
def opened(path: str | Path, max_bytes: int) -> Iterator[IO[bytes]]:
    """A file or standard input, unpacked if its first bytes say that it is packed."""
    try:
        with _source(path, max_bytes) as source:
            yield _unpacked(source)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, EOFError, zlib.error, lzma.LZMAError) as error:
        if getattr(error, "strerror", None) or isinstance(error, ValueError | RuntimeError):
            raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}. Check the name.") from None
        raise InputError(f"the packed file is damaged or cut short ({error}). Fetch it again.") from None


def read_bytes(path: str | Path, most: int) -> bytes:
    chunks = []
    size = 0
    with opened(path, most) as file:
        while chunk := file.read(_CHUNK_BYTES):
            chunks.append(chunk)
            size += len(chunk)
            if size > most:
                raise too_large(most)
    return b"".join(chunks)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a byte-order mark is recognised by the zero byte in each of its digits and line ends.
    sample = data[:_SAMPLE_BYTES]
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def is_wide(data: bytes) -> bool:
    """Whether the text is in UTF-16 or UTF-32."""
    return _wide_encoding(data) is not None


def decode(data: bytes) -> Text:
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"the file must be text; this one is {what}. Save it as plain text.")
    encoding = _wide_encoding(data)
    guessed = False
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file must be text; this is binary, or {encoding} that was cut short.") from None
        content = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        guessed = True
    # Joining files can leave byte-order marks inside the text, and old Windows programs end a file with Ctrl-Z.
    content = content.replace("\ufeff", "").removesuffix("\x1a")
    content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise InputError(f"the file must be text; line {line} has binary data. Save it as plain text.")
    return Text(content, guessed)
