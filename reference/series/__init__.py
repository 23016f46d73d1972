"""The paper's expansions, derived with sympy from definitions, to any order.

>>> derive("survival", 3).expression
7*x**3/9 - 5*x**2/3 + 2*x
>>> steps(derive("survival", 3))[-1].plain
'Psur = 2·x − 5·x²/3 + 7·x³/9 + …'
"""

from reference.series.catalogue import SERIES, Expansion, derive
from reference.series.confirmation import remainder_order
from reference.series.cost import estimated_seconds
from reference.series.explanation import Step, steps

__all__ = ["SERIES", "Expansion", "Step", "derive", "estimated_seconds", "remainder_order", "steps"]
