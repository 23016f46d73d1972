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
) -> Real:
    """Pfix of `copies` mutants of fitness 1 + `advantage`.

    method: "diffusion" is (B.1), or (4.10) with an `effective_size`; "exact" is the Wright-Fisher chain.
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
    if strength * frequency > 10 * mp.prec:
        return mp.one
    with cancelling(strength * frequency), cancelling(strength):
        return (1 - mp.exp(-strength * frequency)) / (1 - mp.exp(-strength))


def diffusion_loss_probability(advantage: Real, population_size: Real) -> Real:
    """1 − (B.1), which keeps its digits where it is tiny: the resident is a deleterious mutant."""
    return fixation_probability(-advantage, population_size, copies=population_size - 1)


def _sojourns(advantage: Real, size: Real, fixing: bool) -> tuple[Real, Real]:
    """The generations spent below and above the initial frequency p = 1/N, given the fate: the integrals of
    the conditional sojourn densities of Ewens (2004), Section 4.6."""
    strength = 2 * size * advantage
    with cancelling(1 + abs(strength)), cancelling(size), mp.extradps(10):
        start = 1 / mp.mpf(size)

        def scale(low: Real, high: Real) -> Real:
            """The integral of the scale density ψ(y) = e^(−2Nsy)."""
            return -mp.exp(-strength * low) * mp.expm1(-strength * (high - low)) / strength if strength else high - low

        def chance(x: Real) -> Real:
            return scale(0, x) if fixing else scale(x, 1)

        def density(x: Real) -> Real:
            green = 2 * size * scale(0, min(x, start)) * scale(max(x, start), 1) / scale(0, 1)
            return green * mp.exp(strength * x) / (x * (1 - x)) * chance(x) / chance(start)

        return _graded(density, 0, start, strength), _graded(density, start, 1, strength)


def _graded(density: Callable[[Real], Real], low: Real, high: Real, strength: Real) -> Real:
    """An integral with pieces that shrink towards both ends, down to the scale of drift or of selection."""
    step = min(low or high, 1 / (abs(strength) + 1))
    breaks = [low, high]
    while step < (high - low) / 2:
        breaks += [low + step, high - step]
        step *= 8
    return integrate(density, breaks)


@formula()
def loss_sojourn_times(advantage: Real, population_size: Real) -> tuple[Real, Real]:
    """The generations that a mutant which is lost spends below and above 1/N: (B.8), and (B.9) corrected."""
    return _sojourns(advantage, population_size, fixing=False)


@formula()
def fixation_time(advantage: Real, population_size: Real, method: str = "approximate", *, copies: Real = 1) -> Real:
    """tfix: the mean time to fixation of a mutant that becomes fixed.

    method: "approximate" is (B.4), which joins "strong" (B.2) and "weak" (B.3); "simple" is (4.6);
        "diffusion" is the diffusion's own time; "exact" is the Wright-Fisher chain, from any `copies`.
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
def loss_time(advantage: Real, population_size: Real, method: str = "approximate", *, copies: Real = 1) -> Real:
    """tloss: the mean time to loss of a mutant that is lost.

    method: "approximate" is (B.7), which joins "strong" (B.5a) and "weak" (B.6); "continuous" is (B.7) with
        "simple" (B.5b); "diffusion" and "exact" are as for `fixation_time`.
    """
    check_time_method("loss_time", method, advantage, copies)
    if method == "exact":
        return _exact(advantage, population_size, copies).loss_time
    if method == "diffusion":
        return mp.fsum(loss_sojourn_times(advantage, population_size))
    s, size = advantage, population_size
    # (B.7) jumps at Ns = 2. A double is tested as a double, in which 10000·0.0002 is the 2 that was meant.
    scaled = float(size * s) if s == float(s) else size * s
    if method == "weak" or (method in ("approximate", "continuous") and scaled < 2):
        return 2 * mp.log(size) - s * size * (mp.log(4) + mp.euler - mp.mpf(5) / 4)
    if method in ("simple", "continuous"):
        return -2 * mp.log(2 * s) + 2 * (1 - mp.euler) + 1 / (size * s)
    return -2 * (1 + s) * mp.log(2 * s) + 2 * (1 - mp.euler) + s * (3 - 2 * mp.euler) + 1 / (size * s)
