"""When the mean reaches a value, and whether by sweeps or by shifts (Section 5.2)."""

from mpmath import mp

from reference._precision import Real, formula, wanted_error
from reference.exact._chain import last_epoch_start
from reference.exact.trait import exact_stationary, exact_trajectory, expected_mean
from reference.model import Model
from reference.model.domains import BY_NAME
from reference.model.exact import TOLERANCE
from reference.model.methods import NEVER, SHIFT_LIKE_ABOVE, SWEEP_LIKE_BELOW, Pattern, check_method
from reference.model.population import poisson_stand_in, require_poisson
from reference.model.spellings import takes_until_mean
from reference.model.targets import direction_of
from reference.theory.segregating import branching_segregating
from reference.theory.trait import branching_mean, explicit_mean

_LATEST = BY_NAME["time"].high
# After this many generations per gene copy, the start is forgotten.
_SETTLING_TIME = 30


def _first_generation(model: Model, target: Real) -> Real:
    """Each generation is tried until the start is forgotten. After that the mean moves at its stationary rate."""
    direction = direction_of(target)
    goal = abs(target) - TOLERANCE * abs(target or expected_mean(model, 0))
    last = last_epoch_start(model.history)
    settled = last + _SETTLING_TIME * model.ploidy * model.size_in(last)
    for generation in range(settled + 1):
        remaining = goal - direction * expected_mean(model, generation)
        if remaining <= 0:
            return mp.mpf(generation)
    rate = direction * exact_stationary(model).response
    if rate * _LATEST > remaining:
        return settled + mp.ceil(remaining / rate)
    return mp.inf


@takes_until_mean
@formula()
def time_to_mean(model: Model, target: Real, method: str = "explicit", *, digits: int | None = None) -> Real:
    """The time at which the trait's expected mean reaches a value (Section 5.2).

    It is the root τ of Ḡ(τ) = `target`.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 unless the method is "exact".
    target : float
        The mean to rise to, or if it is negative to fall to, in units of the trait.
        It may also be given as `until_mean`.
    method : str
        How Ḡ is computed: "explicit" by (4.33), and "branching" by (4.14). "exact" gives the first whole generation
        in which the mean of the Wright-Fisher chain is within 1e-8 of `target`, or beyond it. That share is of
        the target's size, or for a target of 0, of the mean in generation 0.

    Returns
    -------
    float
        The time in generations, which need not be whole. It is 0 if the mean starts at or beyond the target, and
        infinite if it does not get there in 1e15 generations.

    Examples
    --------
    >>> from reference import time_to_mean
    >>> from reference.model import Equal, Haldane, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.5, effects=Equal(), offspring=Haldane())
    >>> round(float(time_to_mean(model, until_mean=1)), 4)
    84.3461
    """
    check_method("time_to_mean", method)
    if method == "exact":
        return _first_generation(model, target)
    mean = explicit_mean if method == "explicit" else branching_mean
    # Both approximations start at 0, and rise for ever if there is mutation.
    rises = mean(model, 1) > 0
    if target == 0:
        return mp.zero
    if target < 0 or not rises:
        return mp.inf

    def excess(log_time: Real) -> Real:
        return mp.log(mean(model, min(mp.exp(log_time), _LATEST)) / target)

    # The mean grows at least about in proportion to time, so steps of 1 in ln τ soon bracket it.
    near = mp.zero
    direction = 1 if excess(near) < 0 else -1
    while excess(near + direction) * direction < 0:
        near += direction
        if mp.exp(near) > _LATEST:
            return mp.inf
    return mp.exp(mp.findroot(excess, (near, near + direction), solver="anderson", tol=wanted_error() ** 2))


@takes_until_mean
@formula()
def response_pattern(model: Model, target: Real, method: str = "explicit", *, digits: int | None = None) -> Pattern:
    """Whether the trait's expected mean reaches a value by sweeps or by small shifts at many sites (Section 5.2).

    It counts the sites that are expected to segregate at the time given by `time_to_mean`. The response is "sweep-like"
    with fewer than 2.5 sites, "shift-like" with more than 30, and otherwise "intermediate". These limits are
    polyadapt's, chosen to sort the cases of Figure 5.2 as the paper does.

    Parameters
    ----------
    model : Model
        The population, with selection above 0 unless the method is "exact". Offspring must be Poisson. The "explicit"
        method also takes `Haldane(rho=2)`, and then counts the sites as for Poisson offspring.
    target : float
        The mean to reach, as for `time_to_mean`. It may also be given as `until_mean`.
    method : str
        "explicit" and "branching" find the time as in `time_to_mean`, and count the sites by (E.4). "exact" takes both
        from the Wright-Fisher chain.

    Returns
    -------
    Pattern
        The `time` in generations, the expected number of sites `segregating` then, and the `reading` of that number.
        If the mean never gets there, the time is infinite, the sites are those of the long run, and the reading is
        "never reached".

    Examples
    --------
    >>> from reference import response_pattern
    >>> from reference.model import Equal, Model
    >>> model = Model(population_size=10_000, selection=0.1, theta=0.05, effects=Equal())
    >>> pattern = response_pattern(model, until_mean=1)
    >>> round(float(pattern.time), 2), round(float(pattern.segregating), 2), str(pattern.reading)
    (189.6, 1.61, 'sweep-like')
    """
    require_poisson(poisson_stand_in(model), "response_pattern")
    time = time_to_mean(model, target, method)
    if method != "exact":
        sites = branching_segregating(poisson_stand_in(model), min(time, _LATEST))
    elif time == mp.inf:
        sites = exact_stationary(model).segregating
    else:
        sites = exact_trajectory(model, time).segregating
    if time == mp.inf:
        return Pattern(time, sites, NEVER)
    if sites < SWEEP_LIKE_BELOW:
        return Pattern(time, sites, "sweep-like")
    if sites > SHIFT_LIKE_ABOVE:
        return Pattern(time, sites, "shift-like")
    return Pattern(time, sites, "intermediate")
