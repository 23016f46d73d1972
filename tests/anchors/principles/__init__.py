"""The paper's objects, computed from their definitions by plain sums and quadrature, without either twin."""
