"""What the symbols in a transcription mean."""

from derivations.notation.parsing import Statement, parse_expression
from derivations.notation.typesetting import TEXT

# The paper's own symbols, and the ledger's brackets.
LEGEND = {
    "N": "the number of haploid individuals",
    "s": "the strength of selection on the trait",
    "α": "a mutation's effect on the trait",
    "ᾱ": "the mean effect",
    "Θ": "the new mutations in the population per generation",
    "σ": "a mutant's fitness e^(sα), which is its mean number of offspring",
    "s̃": "its advantage σ − 1",
    "v": "the variance of its number of offspring",
    "ρ": "2σ/v, which is 2 for Poisson offspring",
    "Psur": "the chance that a mutant survives for ever in the branching process",
    "Pext": "1 − Psur",
    "Pext(n)": "the chance that it is lost by generation n",
    "T_ε": "the time by which survival has fallen to (1 + ε)·Psur",
    "ν": "N·Psur",
    "a(t)": "N·(1 − Pext([t]))/σ^t, which sets the distribution of a mutant's frequency at the age t",
    "γ1(a)": "the mean of that frequency x",
    "γ(a)": "the mean of x(1 − x)",
    "γ": "Euler's constant, where it has no argument",
    "E1(x)": "the exponential integral",
    "Ḡ(τ)": "the trait's expected mean in generation τ, by (4.14)",
    "V_G(τ)": "its expected variance, by (4.15)",
    "ΔḠ_star": "the stationary response per generation; a star always means stationary",
    "S̄(τ)": "the expected number of segregating sites, by (5.1)",
    "S̃(τ)": "the same by (E.4)",
    "Pfix(s)": "the fixation probability (B.1) of a mutant with the advantage s",
    "tfix(s)": "its mean time to fixation, by (B.4)",
    "tloss(s)": "its mean time to loss, by (B.7)",
    "t̄fix": "the mean of tfix over the effects, by (4.8); likewise t̄loss, by (B.15)",
    "Ḡ__4_33(τ)": "a quantity as that equation gives it",
    "Ḡ__WF(τ)": "its exact value in the Wright-Fisher model",
    "[t]": "the whole number nearest to t",
    "average(x)": "the mean over the distribution of effects",
}

# Names that only a few claims use. Each such claim repeats the meaning.
_LOCAL = {
    "μ(k)": "the k-th central moment of W⁺",
    "m_3": "the third factorial moment of the number of offspring",
    "V_W": "the variance of W",
    "p_offspring(k)": "the chance of k offspring",
    "F_i(p)": "the chance that the i-th mutation's frequency is at most p",
    "Pext_i": "the chance that it is lost, (3.19)",
    "X(k, i)": "the k-th moment of the i-th mutation's frequency, (4.11)",
    "a_M": "the a at which γ(a) is greatest",
    "a_D": "the a at which γ_D(a) is greatest",
    "α_2": "the second moment of the effects",
    "s_max": "the s at which the series in (5.2) is greatest",
    "S_neutral": "2Θ·Σ 1/i, over i below N",
    "T̄": "the simulated mean time at which the trait's mean reaches 1",
    "T__4_33": "the time at which (4.33) reaches 1",
    "S̄_T(k, Θ)": "the simulated mean number of sites at that time, in row k of Figure 5.2",
    "SE(k, Θ)": "its standard error",
    "m_certain": "the least mean number of offspring with Psur = 1",
    "t̄_N(n)": "t̄loss in a population of n",
    "J(t1, t2)": "the integral of I_V, (D.21), between two ages",
    "R(τ)": "the remainder (D.64)",
    "R_α(τ)": "its integral over time, for one effect",
}
_LOCAL_NODES = {parse_expression(name): meaning for name, meaning in _LOCAL.items()}


def local_symbols(statement: Statement) -> str:
    """The meanings of the local names that the statement uses, with whatever arguments."""
    used = {(node.kind, node.text) for node in statement.walk()}
    return "; ".join(
        f"{TEXT.show(node)} is {meaning}" for node, meaning in _LOCAL_NODES.items() if (node.kind, node.text) in used
    )
