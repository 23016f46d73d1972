"""The paper's expansions, derived with sympy from definitions, to any order.

>>> derive("survival", 3).expression
7*x**3/9 - 5*x**2/3 + 2*x
"""

from reference.series.catalogue import SERIES, Expansion, derive
from reference.series.confirmation import remainder_order

__all__ = ["SERIES", "Expansion", "derive", "remainder_order"]
