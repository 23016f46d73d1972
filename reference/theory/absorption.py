"""Fixation and loss at one locus (Appendix B.1). `population_size` counts gene copies."""

from collections.abc import Callable

from mpmath import mp

from reference._numerics import integrate
from reference._precision import Real, cancelling, formula
from reference.exact.locus import exact_absorption
from reference.model.domains import GENE_COPIES
from reference.model.exact import Absorption, check_copies
from reference.model.methods import check_method, check_time_method, refuse_effective_size


def _exact(advantage: Real, size: Real, copies: Real) -> Absorption:
    return exact_absorption(advantage, GENE_COPIES.integer("population_size", size), copies)


@formula()
def fixation_probability(
    advantage: Real,
    population_size: Real,
    method: str = "diffusion",
    *,
    copies: Real = 1,
    effective_size: Real | None = None,
    digits: int | None = None,
) -> Real:
    """The probability Pfix that a mutant becomes fixed, by (B.1), (4.10) or the Wright-Fisher chain.

    In the diffusion, Pfix = (1 − e^(−2Ne·s̃·k/N))/(1 − e^(−2Ne·s̃)), which is k/N at s̃ = 0.

    Parameters
    ----------
    advantage : float
        s̃, the fitness of a mutant copy minus 1, which is e^(sα) − 1. Above −1, and negative for a deleterious mutant.
    population_size : float
        N, in gene copies, so twice the number of diploid individuals. From 2 to 1e15; for "exact", whole and at most
        2e10.
    method : str
        "diffusion" is (B.1), or (4.10) with an `effective_size`. "exact" solves the Wright-Fisher chain.
    copies : int
        k, the initial number of mutant copies, from 1 to below N. The paper's equations are for k = 1.
    effective_size : float, optional
        Ne, the variance effective size in gene copies, above 0. It is N by default, and "exact" refuses it.

    Returns
    -------
    float
        The probability of fixation.

    Examples
    --------
    >>> from reference import fixation_probability
    >>> round(float(fixation_probability(advantage=0.1, population_size=1000)), 4)
    0.1813
    >>> [round(float(fixation_probability(0.1, 20, method)), 4) for method in ("diffusion", "exact")]
    [0.1847, 0.1787]
    """
    check_method("fixation_probability", method)
    check_copies(copies, population_size)
    if effective_size is not None:
        refuse_effective_size(method)
    if method == "exact":
        return _exact(advantage, population_size, copies).fixation_probability
    frequency = mp.mpf(copies) / population_size
    if advantage == 0:
        return frequency
    strength = 2 * advantage * (effective_size or population_size)
    if strength * frequency > 10 * mp.prec:  # Both exponentials are then far below the working precision.
        return mp.one
    with cancelling(strength * frequency), cancelling(strength):
        return (1 - mp.exp(-strength * frequency)) / (1 - mp.exp(-strength))


def diffusion_loss_probability(advantage: Real, population_size: Real) -> Real:
    """1 − (B.1), computed as the resident allele's fixation probability so that a tiny value keeps its digits."""
    return fixation_probability(-advantage, population_size, copies=population_size - 1)


def _sojourns(advantage: Real, size: Real, fixing: bool) -> tuple[Real, Real]:
    """The generations spent below and above the initial frequency p = 1/N, given the fate: the integrals of
    the conditional sojourn densities of Ewens (2004), Section 4.6."""
    strength = 2 * size * advantage
    with cancelling(1 + abs(strength)), cancelling(size), mp.extradps(10):
        start = 1 / mp.mpf(size)

        def scale(low: Real, high: Real) -> Real:
            """The integral of the scale density ψ(y) = e^(−2Nsy)."""
            if strength == 0:
                return high - low
            return -mp.exp(-strength * low) * mp.expm1(-strength * (high - low)) / strength

        def chance(x: Real) -> Real:
            return scale(0, x) if fixing else scale(x, 1)

        def density(x: Real) -> Real:
            green = 2 * size * scale(0, min(x, start)) * scale(max(x, start), 1) / scale(0, 1)
            return green * mp.exp(strength * x) / (x * (1 - x)) * chance(x) / chance(start)

        return _graded(density, 0, start, strength), _graded(density, start, 1, strength)


def _graded(density: Callable[[Real], Real], low: Real, high: Real, strength: Real) -> Real:
    """An integral with pieces that shrink towards both ends, down to the scale of drift or of selection."""
    drift_scale = low if low > 0 else high  # This is 1/N, both below and above the initial frequency.
    step = min(drift_scale, 1 / (abs(strength) + 1))
    breaks = [low, high]
    while step < (high - low) / 2:
        breaks += [low + step, high - step]
        step *= 8
    return integrate(density, breaks)


@formula()
def loss_sojourn_times(advantage: Real, population_size: Real, *, digits: int | None = None) -> tuple[Real, Real]:
    """The mean times that a mutant which is lost spends below and above its initial frequency 1/N: (B.8) and (B.9).

    They are the integrals of the diffusion's sojourn time density, given loss, over the frequencies from 0 to 1/N and
    from 1/N to 1. Their sum is `loss_time` with the method "diffusion". Two signs of (B.9) as printed are corrected;
    see docs/errata.md.

    Parameters
    ----------
    advantage : float
        s̃, the fitness of a mutant copy minus 1, which is e^(sα) − 1. Above −1, and negative for a deleterious mutant.
    population_size : float
        N, in gene copies, so twice the number of diploid individuals. From 2 to 1e15.

    Returns
    -------
    below, above : float
        The two times, in generations.

    Examples
    --------
    >>> from reference import loss_sojourn_times
    >>> [round(float(time), 4) for time in loss_sojourn_times(advantage=0.01, population_size=100)]
    [1.9969, 6.8398]
    """
    return _sojourns(advantage, population_size, fixing=False)


@formula()
def fixation_time(
    advantage: Real, population_size: Real, method: str = "approximate", *, copies: Real = 1, digits: int | None = None
) -> Real:
    """The mean time to fixation tfix (B.4) of a mutant that becomes fixed.

    With Euler's constant γ, the approximations are

        strong:  tfix = (2/s̃)·(ln(2Ns̃) + γ − 1/(2Ns̃))
        weak:    tfix = 2N·(1 − 2Ns̃·(11 − 6γ − 6·ln 3)/27)
        simple:  tfix = (2/s̃)·ln(2Ns̃)

    Parameters
    ----------
    advantage : float
        s̃, the fitness of a mutant copy minus 1, which is e^(sα) − 1. Above −1 for "diffusion" and "exact", above 0 for
        "strong" and "simple", and otherwise 0 or more.
    population_size : float
        N, in gene copies, so twice the number of diploid individuals. From 2 to 1e15; for "exact", whole and at most
        2e10.
    method : str
        "approximate" is (B.4), which takes "strong" (B.2) if 2Ns̃ ≥ 3 and "weak" (B.3) otherwise. "simple" is (4.6).
        "diffusion" integrates the diffusion's sojourn time density. "exact" solves the Wright-Fisher chain.
    copies : int
        The initial number of mutant copies, below N. Only "exact" takes more than 1.

    Returns
    -------
    float
        The time in generations. "strong" and "simple" can be negative where Ns̃ is small, and "weak" where it is large.

    Examples
    --------
    >>> from reference import fixation_time
    >>> round(float(fixation_time(advantage=0.1, population_size=10_000)), 2)
    163.55
    >>> round(float(fixation_time(advantage=0.1, population_size=10_000, method="simple")), 2)
    152.02
    """
    check_time_method("fixation_time", method, advantage, copies)
    if method == "exact":
        return _exact(advantage, population_size, copies).fixation_time
    if method == "diffusion":
        return mp.fsum(_sojourns(advantage, population_size, fixing=True))
    scaled = 2 * population_size * advantage
    if method == "simple":
        return 2 * mp.log(scaled) / advantage
    if method == "strong" or (method == "approximate" and scaled >= 3):
        return 2 / advantage * (mp.log(scaled) + mp.euler - 1 / scaled)
    return 2 * population_size * (1 - scaled * (11 - 6 * mp.euler - 6 * mp.log(3)) / 27)


@formula()
def loss_time(
    advantage: Real, population_size: Real, method: str = "approximate", *, copies: Real = 1, digits: int | None = None
) -> Real:
    """The mean time to loss tloss (B.7) of a mutant that is lost.

    With Euler's constant γ, the approximations are

        strong:  tloss = −2(1 + s̃)·ln(2s̃) + 2(1 − γ) + s̃·(3 − 2γ) + 1/(Ns̃)
        weak:    tloss = 2·ln N − Ns̃·(ln 4 + γ − 5/4)
        simple:  tloss = −2·ln(2s̃) + 2(1 − γ) + 1/(Ns̃)

    They are used as printed, even where they fall below 1 or 0. In a large population "strong" is negative from about
    s̃ = 0.97.

    Parameters
    ----------
    advantage : float
        s̃, the fitness of a mutant copy minus 1, which is e^(sα) − 1. Above −1 for "diffusion" and "exact", above 0 for
        "strong" and "simple", and otherwise 0 or more.
    population_size : float
        N, in gene copies, so twice the number of diploid individuals. From 2 to 1e15; for "exact", whole and at most
        2e10.
    method : str
        "approximate" is (B.7), which takes "strong" (B.5a) if Ns̃ ≥ 2 and "weak" (B.6) otherwise, and jumps at the
        switch. "continuous" takes the less accurate "simple" (B.5b) in place of "strong", and has no jump. "diffusion"
        integrates the diffusion's sojourn time density. "exact" solves the Wright-Fisher chain.
    copies : int
        The initial number of mutant copies, below N. Only "exact" takes more than 1.

    Returns
    -------
    float
        The time in generations.

    Examples
    --------
    >>> from reference import loss_time
    >>> round(float(loss_time(advantage=0.1, population_size=10_000)), 4)
    4.5719
    >>> round(float(loss_time(advantage=0.1, population_size=10_000, method="continuous")), 4)
    4.0654
    """
    check_time_method("loss_time", method, advantage, copies)
    if method == "exact":
        return _exact(advantage, population_size, copies).loss_time
    if method == "diffusion":
        return mp.fsum(loss_sojourn_times(advantage, population_size))
    s, size = advantage, population_size
    # (B.7) jumps at Ns = 2. If s is a double, Ns is rounded to one too, so that a product such as 10000·0.0002
    # is exactly 2 and falls on the side of the jump that the caller meant.
    scaled = float(size * s) if s == float(s) else size * s
    if method == "weak" or (method in ("approximate", "continuous") and scaled < 2):
        return 2 * mp.log(size) - s * size * (mp.log(4) + mp.euler - mp.mpf(5) / 4)
    if method in ("simple", "continuous"):
        return -2 * mp.log(2 * s) + 2 * (1 - mp.euler) + 1 / (size * s)
    return -2 * (1 + s) * mp.log(2 * s) + 2 * (1 - mp.euler) + s * (3 - 2 * mp.euler) + 1 / (size * s)
