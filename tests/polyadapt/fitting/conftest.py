import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Where a fit keeps its simulations by default."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name, **_: tmp_path / "cache" / name)
    return tmp_path / "cache" / "polyadapt" / "fits"
