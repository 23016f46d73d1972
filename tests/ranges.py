"""The domains that properties range over, and their translation to hypothesis."""

from hypothesis import settings
from hypothesis import strategies as st

from reference.model import (
    Binomial,
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    Haldane,
    HalfNormal,
    Model,
    NegativeBinomial,
    Poisson,
    Table,
)
from reference.oracle import Built, Choice, LogUniform, Uniform

SIZE = LogUniform(2, 1e10, whole=True)
LOG_FITNESS = LogUniform(1e-12, 50)
A = LogUniform(1e-300, 1e300)
TIME = Choice(0.0, LogUniform(1e-3, 1e9), LogUniform(1, 1e9, whole=True), LogUniform(1, 1e4))
MEAN_EFFECT = LogUniform(1e-6, 1e3)
SHAPE = LogUniform(0.05, 100)
THETA = LogUniform(1e-3, 1e3)
PROBABILITY = Choice(Uniform(0, 1), LogUniform(1e-300, 1), Built(lambda gap: 1 - gap, gap=LogUniform(1e-16, 1)))


def spread_table(mean, spread):
    return Table([0, mean / spread, mean, mean * 2.5], [1, 3, 2, 0.5])


def effects_of(kind, mean):
    return kind(mean=mean)


TABLES = Built(lambda spread: lambda mean: spread_table(mean, spread), spread=LogUniform(1, 1e3))
GAMMAS = Built(lambda shape: lambda mean: Gamma(mean=mean, shape=shape), shape=SHAPE)
DISCRETE = Choice(Equal, TABLES)
CONTINUOUS = Choice(Exponential, HalfNormal, GAMMAS)
ANY_EFFECTS = Choice(Equal, TABLES, Exponential, HalfNormal, GAMMAS)

LINEAR_LAWS = Choice(
    Geometric(),
    Built(FractionalLinear, rho=LogUniform(0.01, 100)),
    Built(FractionalLinear, variance=LogUniform(0.01, 100)),
)
NEGATIVE_BINOMIALS = Built(NegativeBinomial, dispersion=LogUniform(0.01, 1e6))
BINOMIALS = Built(Binomial, trials=LogUniform(2, 1e10, whole=True))
# Laws that exist at every mean.
UNBOUNDED_LAWS = Choice(Poisson(), LINEAR_LAWS, NEGATIVE_BINOMIALS)
LAWS = Choice(Poisson(), LINEAR_LAWS, NEGATIVE_BINOMIALS, BINOMIALS)
SURVIVALS = Choice(LAWS, Poisson(), Built(Haldane, rho=LogUniform(0.01, 100)))


def _model(log_fitness, mean, kind, **rest):
    return Model(selection=log_fitness / mean, effects=effects_of(kind, mean), **rest)


def models(effects=ANY_EFFECTS, offspring=Poisson(), size=SIZE, log_fitness=LOG_FITNESS, theta=THETA):  # noqa: B008
    """`log_fitness` is that of the mean effect."""
    return Built(
        _model,
        population_size=size,
        log_fitness=log_fitness,
        mean=MEAN_EFFECT,
        kind=effects,
        theta=theta,
        ploidy=Choice(1, 2),
        offspring=offspring,
    )


def strategy(span):
    if isinstance(span, Uniform):
        # Hypothesis favours simple floats; scrambled bytes fill the range evenly, from the first example on.
        even = st.binary(min_size=4, max_size=4).map(lambda raw: (int.from_bytes(raw) + 1) * 2654435761 % 2**32 / 2**32)
        return st.one_of(even, even.map(lambda share: 1 - share), st.floats(0, 1)).map(span.at)
    if isinstance(span, Choice):
        return st.one_of(*map(strategy, span.options))
    if isinstance(span, Built):
        return st.builds(span.build, **{name: strategy(part) for name, part in span.keywords.items()})
    return st.just(span)


def examples(quick):
    """Settings for `quick` examples in the quick profile, and proportionally more in a deeper one."""
    return settings(max_examples=max(quick * settings().max_examples // 25, 1))
