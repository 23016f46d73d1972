"""The limits that Linux control groups, of either version, set for a batch job or a container."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# By version: the files with the limit and the present use, and the entries of memory.stat that count cached files.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("active_file", "inactive_file")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
)


def _words(file: Path) -> list[str]:
    try:
        return file.read_text(errors="replace").split()
    except OSError:
        return []


def _folders(controller: str) -> Iterator[Path]:
    """The process's own group and its ancestors, since a batch system limits the job that contains the step."""
    try:
        groups, mounts = (
            (_PROCESS / name).read_text(errors="replace").splitlines() for name in ("cgroup", "mountinfo")
        )
    except OSError:  # Other systems have no control groups.
        return
    for group in groups:
        controllers, _, path = group.partition(":")[2].partition(":")
        for mount in mounts:
            with contextlib.suppress(ValueError):
                place, _, details = mount.partition(" - ")
                (root, folder), (system, *_, options) = place.split()[3:5], details.split()
                if controllers:
                    matches = system == "cgroup" and controller in {*controllers.split(",")} & {*options.split(",")}
                else:
                    matches = system == "cgroup2"
                if matches:
                    inner = PurePosixPath(path).relative_to(root)
                    yield from (Path(folder, level) for level in (inner, *inner.parents))


def memory_left() -> float:
    """The bytes that the tightest group still allows. Cached files do not count, as the kernel can drop them."""
    left = math.inf
    for folder in _folders("memory"):
        for limit, used, cached in _MEMORY_FILES:
            with contextlib.suppress(ValueError, IndexError):  # The file is absent, or its limit is "max".
                room = int(_words(folder / limit)[0]) - int(_words(folder / used)[0])
                words = _words(folder / "memory.stat")
                counts = dict(zip(words[::2], words[1::2], strict=False))
                left = min(left, room + sum(int(counts.get(name, 0)) for name in cached))
    return left


def core_quota() -> float:
    """The cores' worth of time that the tightest group allows."""
    cores = math.inf
    for folder in _folders("cpu"):
        words = _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        # "max" and -1 stand for no limit.
        if len(words) == 2 and all(map(str.isdigit, words)) and int(words[1]):
            cores = min(cores, int(words[0]) / int(words[1]))
    return cores
