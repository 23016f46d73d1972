from decimal import Decimal

import pytest

import fastpath
import reference
from reference.model import Equal, Haldane, Model
from tests.known_values import FORMULAS

# The reference chain cannot take 1000 copies, and needs half a minute for 100.
CHECKED = [
    (twin, *row) for twin in (fastpath, reference) for row in FORMULAS if twin is fastpath or "exact" not in row[1]
]


@pytest.mark.parametrize(
    ("twin", "name", "arguments", "printed"), CHECKED, ids=lambda value: getattr(value, "__name__", str(value))
)
def test_formulas_match_outside_values(twin, name, arguments, printed):
    last_digit = 10.0 ** Decimal(printed).as_tuple().exponent if len(printed) > 4 else 0
    assert float(getattr(twin, name)(*arguments)) == pytest.approx(float(printed), rel=1e-13, abs=last_digit)


@pytest.mark.parametrize("twin", [fastpath, reference])
def test_the_authors_notebook_is_reproduced(twin):
    model = Model(population_size=1e4, selection=0.1, theta=0.5, effects=Equal(), offspring=Haldane())
    pattern = twin.response_pattern(model, 1)
    assert float(pattern.time) == pytest.approx(84.3461, abs=5e-5)
    assert float(pattern.segregating) == pytest.approx(9.46584, abs=5e-6)
