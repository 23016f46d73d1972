"""What a single sweeping locus adds to the trait (Section 4.1)."""

from mpmath import mp

from reference._precision import Real, formula
from reference.model import POISSON, Offspring
from reference.model.domains import ANY, PROBABILITY, SUPERCRITICAL
from reference.model.methods import check_method
from reference.theory.branching import survival_probability
from reference.theory.frequency import allelic_variance, frequency_mean, frequency_parameter
from reference.theory.offspring import offspring_variance


@formula()
def locus_mean(
    time: Real,
    effect: Real,
    selection: Real,
    population_size: Real,
    offspring: Offspring = POISSON,
    *,
    digits: int | None = None,
) -> Real:
    """What one mutation that has not been lost is expected to add to the trait's mean, by (4.3).

    It is Ḡ_i(t) = α·γ1(a), where γ1 is `frequency_mean` and a = N·(1 − Pext([t]))·e^(−sαt) is `frequency_parameter`.
    This is the haploid value; for diploids, double it.

    Parameters
    ----------
    time : float
        t, in generations since the mutation arose as one copy, 0 or more. It need not be whole.
    effect : float
        α, the effect of one copy, in units of the trait, 0 or more.
    selection : float
        s, 0 or more. The mutant's fitness is e^(sα).
    population_size : float
        N, the number of gene copies, 2 or more.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane`.

    Returns
    -------
    float
        The contribution to the mean, in units of the trait.

    Examples
    --------
    >>> from reference import locus_mean
    >>> round(float(locus_mean(time=80, effect=2, selection=0.05, population_size=10_000)), 6)
    0.995166
    """
    return effect * frequency_mean(frequency_parameter(time, selection * effect, population_size, offspring))


@formula()
def locus_variance(
    time: Real,
    effect: Real,
    selection: Real,
    population_size: Real,
    offspring: Offspring = POISSON,
    *,
    digits: int | None = None,
) -> Real:
    """What one mutation that has not been lost is expected to add to the genetic variance, by (4.4).

    It is V_Gi(t) = α²·γ(a), where γ is `allelic_variance`, the mean of x(1 − x) over the mutant's frequency x, and a =
    N·(1 − Pext([t]))·e^(−sαt) is `frequency_parameter`. This is the haploid value; for diploids, double it.

    Parameters
    ----------
    time : float
        t, in generations since the mutation arose as one copy, 0 or more. It need not be whole.
    effect : float
        α, the effect of one copy, in units of the trait, 0 or more.
    selection : float
        s, 0 or more. The mutant's fitness is e^(sα).
    population_size : float
        N, the number of gene copies, 2 or more.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane`.

    Returns
    -------
    float
        The contribution to the variance within a population, in squared units of the trait.

    Examples
    --------
    >>> from reference import locus_variance
    >>> round(float(locus_variance(time=80, effect=2, selection=0.05, population_size=10_000)), 6)
    0.780309
    """
    return effect**2 * allelic_variance(frequency_parameter(time, selection * effect, population_size, offspring))


@formula(log_fitness=ANY, initial_frequency=PROBABILITY)
def deterministic_frequency(
    time: Real, log_fitness: Real, initial_frequency: Real, *, digits: int | None = None
) -> Real:
    """A mutant's frequency under selection alone, without drift, by (4.5).

    It is p(t) = σ^t·p0/(1 + (σ^t − 1)·p0), where σ = e^(sα) is the fitness of a mutant copy relative to a resident one.

    Parameters
    ----------
    time : float
        t, in generations, 0 or more. It need not be whole.
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness. It may be negative.
    initial_frequency : float
        p0, the frequency at time 0, from 0 to 1.

    Returns
    -------
    float
        The frequency at time t.

    Examples
    --------
    >>> from reference import deterministic_frequency
    >>> round(float(deterministic_frequency(time=80, log_fitness=0.1, initial_frequency=1e-4)), 6)
    0.229659
    """
    mutants = mp.exp(log_fitness * time) * initial_frequency
    return mutants / (mutants + (1 - initial_frequency))


@formula(log_fitness=ANY)
def selective_advantage(log_fitness: Real, *, digits: int | None = None) -> Real:
    """A mutant's selective advantage, which is its fitness minus 1, by (4.7).

    It is s̃ = e^(sα) − 1, and converts a `log_fitness` into the `advantage` that other functions take.

    Parameters
    ----------
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness. It may be negative.

    Returns
    -------
    float
        The advantage s̃.

    Examples
    --------
    >>> from reference import selective_advantage
    >>> round(float(selective_advantage(0.1)), 6)
    0.105171
    """
    return mp.expm1(log_fitness)


@formula()
def peak_variance_parameter(*, digits: int | None = None) -> Real:
    """The value a ≈ 0.719 of `frequency_parameter` at which a sweep adds the most genetic variance.

    It maximises `allelic_variance` γ(a), and so solves e^a·E1(a)·(1 + 3a + a²) = 2 + a, where E1 is the exponential
    integral.

    Parameters
    ----------
    None

    Returns
    -------
    float
        The value of a.

    Examples
    --------
    >>> from reference import peak_variance_parameter
    >>> round(float(peak_variance_parameter()), 6)
    0.719146
    """
    return mp.findroot(lambda a: mp.diff(allelic_variance, a), (0.7, 0.75), solver="anderson")


@formula(log_fitness=SUPERCRITICAL)
def peak_variance_time(
    log_fitness: Real,
    population_size: Real,
    offspring: Offspring = POISSON,
    method: str = "survival",
    *,
    digits: int | None = None,
) -> Real:
    """The age at which a mutation that survives adds the most genetic variance: t_M, in the text after (4.1).

    It is t_M = ln(N·Psur/a)/(sα), the time at which N·Psur·e^(−sαt) of (D.1) falls to a ≈ 0.719. Here Psur is
    `survival_probability` and a is `peak_variance_parameter`.

    Parameters
    ----------
    log_fitness : float
        sα, the natural logarithm of the mutant's fitness, above 0 and up to 300.
    population_size : float
        N, the number of gene copies, 2 or more.
    offspring : Offspring
        The mutant's offspring law, with mean e^(sα). It is Poisson by default, and cannot be `Haldane` for "simple".
    method : str
        "survival" is the form above, from (D.1). "simple" is the paper's ln(2.8·Nsα/v)/(sα), where v is
        `offspring_variance`.

    Returns
    -------
    float
        The time in generations since the mutation arose; the numbers that the paper quotes for t_M are sα times this.
        It is negative where selection is too weak for a sweep.

    Examples
    --------
    >>> from reference import peak_variance_time
    >>> round(float(peak_variance_time(log_fitness=0.1, population_size=10_000)), 4)
    78.4769
    >>> round(float(peak_variance_time(log_fitness=0.1, population_size=10_000, method="simple")), 4)
    78.3737
    """
    check_method("peak_variance_time", method)
    if method == "simple":
        ratio = mp.mpf("2.8") * population_size * log_fitness / offspring_variance(log_fitness, offspring)
    else:
        ratio = population_size * survival_probability(log_fitness, offspring) / peak_variance_parameter()
    return mp.log(ratio) / log_fitness
