"""The quantities that a transcription may name, and how the twins compute each."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

from derivations.notation.numeric import Place
from derivations.notation.parsing import Statement
from derivations.quantities import exact, locus, trait

QUANTITIES = {**locus.QUANTITIES, **trait.QUANTITIES, **exact.QUANTITIES}


def place(twin: ModuleType, point: Mapping[str, Any], statement: Statement, tolerance: float = 1e-13) -> Place:
    return Place(twin, point, dict(statement.definitions), QUANTITIES, max(tolerance, 1e-13))
