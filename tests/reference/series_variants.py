"""Every series with every choice, as parameters of a test."""

import pytest

from reference.series import SERIES

VARIANTS = [
    pytest.param(name, {entry.option: choice} if choice else {}, id=f"{name}-{choice}" if choice else name)
    for name, entry in SERIES.items()
    for choice in entry.choices or [None]
]
every_variant = pytest.mark.parametrize(("name", "options"), VARIANTS)
