"""Values at which several groups of claims are sampled."""

LOG_FITNESSES = (1e-4, 1e-3, 0.01, 0.1, 0.3, 0.5, 1.0, 2.0)
FITNESSES = {"s": LOG_FITNESSES, "α": (1,)}
GENERATIONS = (0, 1, 2, 5, 20, 100, 1000, 30_000)
TIMES = (0, 0.4, 1, 1.4, 2.6, 5.4, 20.4, 100, 1000.4)
A_VALUES = tuple(10 ** (k / 4) for k in range(-24, 25))
SIZES = (10, 100, 1000, 10**4)
# The second of the mutations that have occurred by generation 3.
RANKED = {"τ": (3,), "i": (2,), "s": (0.2,), "α": (1.5,), "N": (20,), "Θ": (0.8,)}
# Assumption 1, the exponents that (4.22) allows, and the paper's own example of them.
SCALING = "s = C*N^(-1/K)"
ALLOWED = "K1 > 1 and K > K1 + 1 and N ≥ 1"
EXAMPLE = {"C": (1,), "K": (3,), "K1": (1.5,), "ρ": (2,)}
