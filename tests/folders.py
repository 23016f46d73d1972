"""Where the tests find the project, and the files that releases stored."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASED = ROOT / "tests" / "released"
