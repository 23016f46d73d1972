"""All that a proof may take as given: the model's definitions, and the paper's standing assumptions.

The list is closed. Any other fact must be proved, or else makes a proof one with a step in words.
"""

# By name: the fact, in which n stands for any generation, and where it comes from.
GIVENS = {
    "supercritical": ("Psur > 0", "The process is supercritical, by (2.1)."),
    "mortal": ("Psur < 1", "Section 3.1 takes Pext to lie strictly between 0 and 1."),
    "rounding": ("[t] ≥ t - 1/2", "[t] is the whole number nearest to t."),
    "age": ("[t] ≥ 0", "[t] is the whole number nearest to t."),
    "Poisson": (
        "L > 0 and Psur = 1 - exp(-L) and ln(σ) = ln(L/(1 - exp(-L)))",
        "This is the equation (3.7) for Poisson offspring, with L for −ln Pext.",
    ),
    "recursion": ("Pext(n + 1) = exp(-σ*(1 - Pext(n))) and 0 ≤ Pext(n) < 1", "This is (3.9), for a probability."),
    "falling": ("Psur < 1 - Pext(n)", "Pext(n) rises towards Pext, as in Section 3.2."),
    "assumption 2": ("1 - Pext(n) ≤ Psur/(1 - Pext*σ^-n)", "Assumption 2 takes (3.10) as given."),
}
