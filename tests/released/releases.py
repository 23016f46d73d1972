"""The releases, and the rules that give each a version of its own. Each rule returns its faults, with their remedies.

`releases.json` lists the releases, oldest first. Git is asked only where a checkout has its history.
"""

import json
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
FOLDER = "tests/released"
PACKAGES = ("derivations", "fastpath", "polyadapt", "reference")
RECORD_COMMAND = "python -m tests.released.record"
RAISE_VERSION = (
    "Raise __version__ in polyadapt/_version.py, begin its entry in CHANGELOG.md, name it in CITATION.cff, and run "
    f"`{RECORD_COMMAND}`."
)


class Release(NamedTuple):
    commit: str
    version: str
    interface: str  # the name of its record


def listed(root=ROOT):
    return [Release(**entry) for entry in json.loads((root / FOLDER / "releases.json").read_text())]


def numbers(version):
    return tuple(map(int, version.split(".")))


def version_in(source):
    """The one plain string that the wheel's metadata are made from."""
    (version,) = re.findall(r'^__version__ = "([0-9]+\.[0-9]+\.[0-9]+)"$', source, re.MULTILINE)
    return version


def current_version(root=ROOT):
    return version_in((root / "polyadapt/_version.py").read_text(encoding="utf-8"))


def record_of_current(root=ROOT):
    return root / FOLDER / f"{current_version(root)}.json"


def git(root, *words):
    """What git prints. None if it fails, or if this is no checkout, though it may lie in another project's."""
    if not (root / ".git").exists():
        return None
    try:
        done = subprocess.run(["git", *words], cwd=root, capture_output=True, encoding="utf-8")
    except FileNotFoundError:
        return None
    return done.stdout if done.returncode == 0 else None


def unlisted_tags(root):
    """The tags of releases that the list lacks. A commit cannot list itself, so one is here just after its release."""
    commits = tuple(release.commit for release in listed(root))
    tags = (git(root, "tag", "--list", "v[0-9]*") or "").split()
    return [tag for tag in tags if not git(root, "rev-list", "-1", tag).startswith(commits)]


def faults_of_version(root=ROOT):
    """The current version is above all releases, and those after the first two are above each other."""
    faults, releases, current = [], listed(root), current_version(root)
    for place, release in enumerate(releases):
        if numbers(current) <= numbers(release.version):
            faults.append(f"{release.version} was released as {release.commit}; this is {current}. {RAISE_VERSION}")
        if place >= 2 and numbers(release.version) <= numbers(releases[place - 1].version):
            faults.append(f"{release.commit} needs a version above that of the release before it.")
    for tag in unlisted_tags(root):
        if git(root, "diff", "--name-only", tag, "--", *PACKAGES):
            faults.append(f"the code has changed since the release {tag}. Add that to releases.json. {RAISE_VERSION}")
    return faults


def faults_of_records(root=ROOT):
    """Every record but the current version's belongs to a listed release, and is as that release left it."""
    faults, releases = [], listed(root)
    known = {record_of_current(root).name, *(release.interface for release in releases)}
    for file in sorted((root / FOLDER).glob("*.*.*.json")):
        if file.name not in known:
            faults.append(f"if {file.stem} was released, add it to releases.json. Otherwise delete {file.name}.")
    for release in releases:
        # The first two releases had their version in __init__.py.
        source = git(root, "show", f"{release.commit}:polyadapt/_version.py")
        source = source or git(root, "show", f"{release.commit}:polyadapt/__init__.py")
        if source and version_in(source) != release.version:
            faults.append(f"{release.commit} has the version {version_in(source)}. Correct releases.json.")
        for name in (one.interface for one in releases):
            then = git(root, "show", f"{release.commit}:{FOLDER}/{name}")
            if then and then != (root / FOLDER / name).read_text(encoding="utf-8"):
                faults.append(f"{name} has changed since the release {release.commit}. Restore it from there.")
    return faults


def faults_of_interface(fingerprint, root=ROOT):
    """What users depend on is what was recorded for the current version."""
    file, version = record_of_current(root), current_version(root)
    recorded = json.loads(file.read_text()) if file.exists() else {}
    changed = [key for key in fingerprint | recorded if fingerprint.get(key) != recorded.get(key)]
    if not changed:
        return []
    return [
        f"the interface is not the one recorded for {version}; see {', '.join(changed[:5])}. If {version} is still "
        f"unreleased, run `{RECORD_COMMAND}`. If it has been released, add it to releases.json. {RAISE_VERSION}"
    ]


def reasons_not_to_record(root=ROOT):
    tagged = [f"this code was released as {tag}. {RAISE_VERSION}" for tag in unlisted_tags(root)]
    return faults_of_version(root) or tagged
