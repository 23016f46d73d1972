"""Appendix B, from the diffusion's sojourn densities. Here s is the advantage."""

import functools
from typing import NamedTuple

import sympy as sp

from reference.series import frequency
from reference.series._formal import taylor, tidy, with_logarithms, written
from reference.series.effects import averaged
from reference.series.symbols import N, a, alpha, epsilon, gamma, mean, p, s, u, x, y

STRENGTH = 2 * N * s
# Symbols stand for the two exponentials, so that the sojourn densities are rational functions.
_EXP_2NS = sp.Symbol("B", positive=True)  # e^(2Ns)
_EXP_2NSX = sp.Symbol("w", positive=True)  # e^(2Nsx)


@functools.cache
def fixation_probability(start: sp.Expr = 1 / N) -> sp.Expr:
    """The ratio of integrals of the scale density e^(−2Nsy)."""
    scale = sp.integrate(sp.exp(-STRENGTH * y), (y, 0, x))
    return sp.simplify(scale.subs(x, start) / scale.subs(x, 1))


def _integral(numerator: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """∫ numerator/(x(1 − x)) dx, for a numerator that is a sum of powers of e^(2Nsx).

    Each power gives an Ei at either pole. At a pole itself the numerator vanishes, so the logarithms cancel,
    and Ei(z) counts as γ + ln|z| without the vanishing distance.
    """

    def near_pole(rate: sp.Expr, distance: sp.Expr) -> sp.Expr:
        if rate == 0:
            return sp.log(distance) if distance != 0 else sp.S.Zero
        return sp.Ei(sp.expand(rate * distance)) if distance != 0 else gamma + sp.log(sp.Abs(rate))

    # The extra factor raises the powers −1, 0 and 1 to those of a polynomial.
    polynomial = sp.Poly(sp.cancel(numerator * _EXP_2NSX), _EXP_2NSX)
    total = sp.S.Zero
    for power in (-1, 0, 1):
        factor = polynomial.coeff_monomial(_EXP_2NSX ** (power + 1))
        rate = power * STRENGTH
        total += factor * (near_pole(rate, high) - near_pole(rate, low))
        total += factor * _EXP_2NS**power * (near_pole(-rate, 1 - low) - near_pole(-rate, 1 - high))
    return total


def in_frequency(expression: sp.Expr) -> sp.Expr:
    """With the exponentials written out."""
    return expression.subs({_EXP_2NSX: sp.exp(STRENGTH * x), _EXP_2NS: sp.exp(STRENGTH)})


def onward(fixing: sp.Expr) -> sp.Expr:
    """x(1 − x) times the sojourn density on the way towards a fate, from the chance of `fixing` at frequency x."""
    return fixing * (1 - fixing) * _EXP_2NSX * (1 - 1 / _EXP_2NS) / s


def excursion(fixing: sp.Expr) -> sp.Expr:
    """Like `onward`, above the starting frequency and given loss. The odds of fixing at the start are left out."""
    return onward(fixing) * (1 - fixing) / fixing


FIXING = (1 - 1 / _EXP_2NSX) / (1 - 1 / _EXP_2NS)
_ONWARD = onward(FIXING)


@functools.cache
def _loss_time_on_side(above: bool) -> sp.Expr:
    if not above:
        return _integral(_ONWARD, 0, 1 / N)
    start = FIXING.subs(_EXP_2NSX, sp.exp(2 * s))
    return start / (1 - start) * _integral(excursion(FIXING), 1 / N, 1)


def loss_sojourn(above: bool) -> sp.Expr:
    """The generations that a mutant which is lost spends below 1/N (B.8), or above it (B.9)."""
    return _loss_time_on_side(above).subs(_EXP_2NS, sp.exp(STRENGTH))


def large_exponential_integral(z: sp.Expr, terms: int) -> sp.Expr:
    """e^−z·Ei(z) at large ±z, which is −e^a·E1(a) at a = −z."""
    return -frequency.asymptotic(terms, "scaled-exp1").subs(a, -z)


def _for_strong_selection(time: sp.Expr, terms: int) -> sp.Expr:
    """Drop what is exponentially small in Ns."""

    def expanded(z: sp.Expr) -> sp.Expr:
        power = z.coeff(N * s) / 2
        growth = _EXP_2NS**power * sp.exp(sp.expand(z - power * STRENGTH))
        return growth * large_exponential_integral(z, terms)

    time = time.replace(lambda part: isinstance(part, sp.Ei) and part.has(N), lambda part: expanded(part.args[0]))
    numerator, denominator = (sp.Poly(part, _EXP_2NS) for part in sp.fraction(sp.together(time)))
    return numerator.coeff_monomial(_EXP_2NS ** denominator.degree()) / denominator.LC()


@functools.cache
def strong_loss_sojourn(above: bool) -> sp.Expr:
    """`loss_sojourn` for large Ns, with the first term in 1/N."""
    time = _for_strong_selection(_loss_time_on_side(above), terms=1)
    time = sp.expand_log(time.subs(N, 1 / u), force=True)
    time = sp.expand(tidy(time))
    return time.subs(u, 0) + time.diff(u).subs(u, 0) / N


def small_exponential_integral(order: int) -> sp.Expr:
    """Ei(−2s) up to s^order. Less γ + ln 2s it vanishes at 0, and its derivative is (e^(−2s) − 1)/s."""
    terms = taylor(sp.exp(-2 * s), s, order)
    return sp.Add(gamma, sp.log(2 * s), *(terms[k] * s**k / k for k in range(1, order + 1)))


@functools.cache
def loss_part(order: int, above: bool) -> sp.Expr:
    """`loss_sojourn` for large Ns, up to s^order, with the first term in 1/N."""
    # The times divide by s², so Ei is needed to two orders more.
    time = sp.collect(strong_loss_sojourn(above), sp.Ei(-2 * s))
    return with_logarithms(time.xreplace({sp.Ei(-2 * s): small_exponential_integral(order + 2)}), s, order)


@functools.cache
def loss_time(order: int) -> sp.Expr:
    """tloss for large Ns, up to s^order, with the first term in 1/N. (B.5a) is order 1."""
    return sp.collect(sp.expand(loss_part(order, above=False) + loss_part(order, above=True)), s)


def simple_loss_time(order: int) -> sp.Expr:
    """`loss_time` with only the leading term in 1/N, as in (B.5)."""
    whole = sp.expand(loss_time(order))
    return whole.coeff(N, 0) + whole.coeff(N, -1).coeff(s, -1) / (N * s)


def fixation_sojourn() -> sp.Expr:
    """tfix from a vanishing frequency, in closed form."""
    return _integral(_ONWARD, 0, 1)


@functools.cache
def fixation_time(order: int) -> sp.Expr:
    """tfix from a vanishing frequency, up to (Ns)^−order. (B.2) is order 1."""
    return sp.collect(sp.expand(_for_strong_selection(fixation_sojourn(), order)), N)


def join(neutral: sp.Expr, strong: sp.Expr, switch: sp.Expr) -> sp.Expr:
    """The line in s from `neutral` at 0 to `strong` at `switch`, as in (B.3) and (B.6)."""
    return neutral + s / switch * (strong.subs(s, switch) - neutral)


@functools.cache
def neutral_times() -> tuple[sp.Expr, sp.Expr]:
    """The limits of tfix and tloss for s → 0 and large N."""
    density = sp.limit(in_frequency(_ONWARD), s, 0) / (x * (1 - x))
    time_above = sp.integrate(sp.cancel(density * (1 - x) / x) / (N - 1), (x, 1 / N, 1))
    time_below = sp.cancel(density) / N
    loss = time_above + time_below
    return sp.cancel(density), sp.limit(loss / sp.log(N), N, sp.oo) * sp.log(N)


@functools.cache
def weighted_fixation_time() -> tuple[sp.Expr, sp.Expr]:
    """For exponential effects and large Nsᾱ: the means of Pfix (B.11) and of Pfix·tfix (B.12).

    With α^ε put in, each term is a gamma integral, and ln α is a derivative in ε.
    """
    rate = sp.Dummy(positive=True)
    integral = sp.powdenest(
        sp.simplify(sp.integrate(alpha ** (epsilon - 1) * sp.exp(-rate * alpha), (alpha, 0, sp.oo)))
    )
    fixing = (integral.subs(rate, 1 / mean) - integral.subs(rate, 1 / mean + 2 * s)) / mean
    without_pole = written(taylor(fixing.subs(sp.gamma(epsilon), 1), epsilon, 2), epsilon)
    expansion = sp.expand(sp.series(sp.gamma(epsilon), epsilon, 0, 1).removeO() * without_pole)
    time = sp.expand(sp.expand_log(fixation_time(0).subs(s, s * alpha), force=True) * alpha)
    without_logarithm = time.subs(sp.log(alpha), 0) * expansion.coeff(epsilon, 0)
    with_logarithm = time.coeff(sp.log(alpha)) * expansion.coeff(epsilon, 1)
    weighted = without_logarithm + with_logarithm
    weighted = weighted.replace(sp.log, lambda part: sp.expand_log(sp.log(sp.factor(part)), force=True))
    return sp.factor(fixing.subs(epsilon, 1)), sp.factor(weighted)


def mean_fixation_time(order: int | None = None) -> sp.Expr:
    """t̄fix for exponential effects: (B.13), or its expansion up to s^order, which for order 1 extends (B.14)."""
    fixing, weighted = weighted_fixation_time()
    if order is None:
        return weighted / fixing
    return with_logarithms(weighted / fixing, s, order)


class LossParts(NamedTuple):
    """What the mean of (B.7) over exponential effects is made of."""

    unlimited: sp.Expr  # (B.5b) without its term in 1/N
    leading: sp.Expr  # the mean of that, given loss
    weak: sp.Expr  # (B.6)
    excess: sp.Expr  # of (B.6) over `unlimited`, in y = Nsα
    before: sp.Expr  # the integral of the excess up to the switch at y = 2
    beyond: sp.Expr  # Nsᾱ times the mean of 1/(Nsα) beyond the switch


@functools.cache
def mean_loss_parts() -> LossParts:
    """Given loss, effects are exponential with rate 1/ᾱ + 2s. Before the switch their density is flat."""
    strong = simple_loss_time(0)
    unlimited = sp.expand(strong).coeff(N, 0)
    leading = (
        averaged(unlimited.subs(s, s * alpha), "exponential")
        .subs(mean, p)
        .subs(sp.log(p), sp.log(mean) - sp.log(1 + 2 * s * mean))
    )
    _, neutral = neutral_times()
    weak = join(neutral, strong, switch=2 / N)
    excess = sp.expand(sp.expand_log((weak - unlimited).subs(s, y / N), force=True))
    beyond = -gamma - sp.log(2 / (N * s * mean))  # E1 at a small argument
    return LossParts(unlimited, leading, weak, excess, sp.integrate(excess, (y, 0, 2)), beyond)


@functools.cache
def mean_loss_time(order: int) -> sp.Expr:
    """t̄loss for exponential effects and large Nsᾱ, from (B.7) with (B.5b), up to s^order. (B.16) is order 1.

    The constant of the term in 1/(Nsᾱ) is the asymptotic one, 2.84. (B.16) approximates with 1.42 for Nsᾱ > 1.
    """
    parts = mean_loss_parts()
    return with_logarithms(parts.leading, s, order) + (parts.before + parts.beyond) / (N * s * mean)
