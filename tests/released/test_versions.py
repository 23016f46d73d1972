"""Each release has a version of its own, and a change to what users depend on cannot hide under an old one."""

import json
import re
import shutil
import tomllib

import pytest

import polyadapt
from tests.released import interface, releases
from tests.released.record import record
from tests.released.releases import FOLDER, ROOT


def assert_no(faults):
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def test_the_version_is_above_that_of_every_release():
    assert_no(releases.faults_of_version())


def test_the_interface_is_the_one_recorded_for_this_version():
    assert_no(releases.faults_of_interface(interface.fingerprint()))


def test_the_records_of_releases_are_listed_and_unchanged():
    assert_no(releases.faults_of_records())


def test_the_package_takes_its_version_from_one_plain_string():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert project["project"]["dynamic"] == ["version"]
    assert project["tool"]["hatch"]["version"] == {"path": "polyadapt/_version.py"}
    assert releases.current_version() == polyadapt.__version__


def test_the_changelog_has_this_version_and_then_each_release():
    headings = re.findall(r"^## ([0-9.]+[0-9])", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert headings == [polyadapt.__version__, *(release.version for release in reversed(releases.listed()))]


def test_the_citation_has_this_version_and_the_paper_of_the_readme():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"^version: (.*)", citation, re.MULTILINE) == [polyadapt.__version__]
    (doi,) = re.findall(r"^  doi: (.*)", citation, re.MULTILINE)
    assert f"https://doi.org/{doi})" in (ROOT / "README.md").read_text(encoding="utf-8")


# The tests below make each slip in a made-up project, and see that the rules catch it.


def set_version(root, version):
    (root / "polyadapt/_version.py").write_text(f'__version__ = "{version}"\n')


def list_release(root, commit, version):
    entries = [release._asdict() for release in releases.listed(root)]
    entries.append({"commit": commit, "version": version, "interface": f"{version}.json"})
    (root / FOLDER / "releases.json").write_text(json.dumps(entries))


@pytest.fixture
def project(tmp_path):
    """It is at 7.0.0, which is recorded and not yet listed as released."""
    (tmp_path / "polyadapt").mkdir()
    (tmp_path / FOLDER).mkdir(parents=True)
    for name in ("releases.json", *(release.interface for release in releases.listed())):
        shutil.copy(ROOT / FOLDER / name, tmp_path / FOLDER)
    set_version(tmp_path, "7.0.0")
    record(tmp_path)
    return tmp_path


def test_a_new_setting_needs_a_new_record_and_after_a_release_a_new_version(project, monkeypatch):
    assert releases.faults_of_interface(interface.fingerprint(), project) == []
    released = (project / FOLDER / "7.0.0.json").read_text()
    monkeypatch.setattr(interface, "STUDY_KEYS", (*interface.STUDY_KEYS, "trial"))
    (fault,) = releases.faults_of_interface(interface.fingerprint(), project)
    assert "see settings. If 7.0.0 is still unreleased, run `python -m tests.released.record`" in fault

    list_release(project, "abcdef0", "7.0.0")
    assert "7.0.0 was released as abcdef0; this is 7.0.0. Raise" in releases.faults_of_version(project)[0]
    with pytest.raises(SystemExit, match="never written again"):
        record(project)

    set_version(project, "7.10.0")
    record(project)
    assert releases.faults_of_version(project) == releases.faults_of_records(project) == []
    assert releases.faults_of_interface(interface.fingerprint(), project) == []
    assert (project / FOLDER / "7.0.0.json").read_text() == released


def test_a_release_is_not_left_off_the_list_or_listed_under_an_old_version(project):
    set_version(project, "7.1.0")
    (fault,) = releases.faults_of_records(project)
    assert "if 7.0.0 was released, add it" in fault
    list_release(project, "abcdef0", "7.0.0")
    list_release(project, "abcdef1", "7.0.0")
    assert releases.faults_of_version(project) == ["abcdef1 needs a version above that of the release before it."]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_git_shows_a_release_that_is_not_listed_and_a_record_that_was_rewritten(project, monkeypatch):
    # A hook that runs the tests names its own repository in these.
    for name in ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(project / "absent"))
    (project / ".git").mkdir()
    (project / "polyadapt/work.py").write_text("FACTOR = 1")
    for line in ("init", "add .", "-c user.name=A -c user.email=a@example.org commit -m Release", "tag v7.0.0"):
        assert releases.git(project, *line.split()) is not None
    assert releases.faults_of_version(project) == []
    with pytest.raises(SystemExit, match=r"released as v7\.0\.0"):
        record(project)

    (project / "polyadapt/work.py").write_text("FACTOR = 2")
    assert "has changed since the release v7.0.0" in releases.faults_of_version(project)[0]

    list_release(project, releases.git(project, "rev-parse", "--short", "HEAD").strip(), "7.0.0")
    set_version(project, "7.0.1")
    assert releases.faults_of_version(project) == releases.faults_of_records(project) == []
    (project / FOLDER / "7.0.0.json").write_text("{}")
    assert "7.0.0.json has changed since the release" in releases.faults_of_records(project)[0]
