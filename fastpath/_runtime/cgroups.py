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


def _serves(mount: str, group_controllers: str, controller: str) -> bool:
    """Whether a line of mountinfo mounts the group's hierarchy, and in version 1 whether that has the `controller`."""
    _, _, details = mount.partition(" - ")
    system, *_, options = details.split()
    if not group_controllers:  # A group of version 2 names none.
        return system == "cgroup2"
    return system == "cgroup" and controller in group_controllers.split(",") and controller in options.split(",")


def _folders(controller: str) -> Iterator[Path]:
    """The process's own group and its ancestors, since a batch system limits the job that contains the step."""
    try:
        groups = (_PROCESS / "cgroup").read_text(errors="replace").splitlines()
        mounts = (_PROCESS / "mountinfo").read_text(errors="replace").splitlines()
    except OSError:  # Other systems have no control groups.
        return
    for group in groups:
        _number, _, rest = group.partition(":")
        controllers, _, path = rest.partition(":")
        for mount in mounts:
            with contextlib.suppress(ValueError):  # The line is malformed, or the group lies outside this mount.
                if _serves(mount, controllers, controller):
                    place, _, _ = mount.partition(" - ")
                    _id, _parent, _device, root, folder, *_options = place.split()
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
                names, numbers = words[::2], words[1::2]  # Each line has a name and a number.
                counts = dict(zip(names, numbers, strict=False))
                left = min(left, room + sum(int(counts.get(name, 0)) for name in cached))
    return left


def core_quota() -> float:
    """The cores' worth of time that the tightest group allows."""
    cores = math.inf
    for folder in _folders("cpu"):
        words = _words(folder / "cpu.max")
        if not words:  # Version 1 has a file for each of the two numbers.
            words = _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        # "max" and -1 stand for no limit.
        if len(words) == 2 and all(word.isdigit() for word in words):
            quota, period = map(int, words)
            if period:
                cores = min(cores, quota / period)
    return cores
