"""The domains that properties range over, and their translation to hypothesis."""

from hypothesis import settings
from hypothesis import strategies as st

from reference.model import (
    Binomial,
    Component,
    Deleterious,
    Equal,
    Exponential,
    FractionalLinear,
    Gamma,
    Geometric,
    Haldane,
    HalfNormal,
    History,
    LogNormal,
    Mixture,
    Model,
    NegativeBinomial,
    Neutral,
    Normal,
    Poisson,
    Stabilizing,
    Table,
    Variants,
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


SHARE = Choice(0.0, 1.0, Uniform(0, 1), Uniform(0, 1))
DOMINANCE = Choice(0.5, 0.0, 1.0, Uniform(0, 1), Uniform(0, 1))
_SIGNED = Uniform(-2, 2)
SIGNED_TABLES = Choice(Equal(), Built(lambda a, b: Table([a, 0, 1, b], [2, 1, 1, 3]), a=_SIGNED, b=_SIGNED))
WIDER_DENSITIES = Choice(
    Exponential(),
    Built(Gamma, shape=LogUniform(0.1, 10)),
    Built(Normal, mean=Choice(0.0, _SIGNED), sd=LogUniform(0.05, 1)),
    Built(LogNormal, sd=LogUniform(0.05, 2)),
)


def _wider_model(ploidy, dominance, effects, other, history, sizes, selection, **rest):
    own = {"dominance": 1 - dominance} if ploidy == 2 else {}
    columns = {name: values for name, values in (("sizes", sizes), ("selection", selection)) if name in history}
    return Model(
        population_size=None if "sizes" in columns else sizes[2],
        selection=None if "selection" in columns else selection[2],
        history=History(history[0], **columns) if columns else None,
        effects=Mixture([Component(effects, 2), Component(other, 1, 0.25, **own)]) if other else effects,
        ploidy=ploidy,
        dominance=dominance if ploidy == 2 else 0.5,
        **rest,
    )


def wider_models(size=Uniform(2, 6, whole=True), strength=LogUniform(1e-4, 1), effects=SIGNED_TABLES, span=4):  # noqa: B008
    """Every parameter beyond the paper's, in any combination. A history's rows last up to `span` generations."""
    selection = Choice(0.0, strength, strength, Built(lambda size: -size, size=strength))
    gap, frequency = Uniform(1, span, whole=True), Choice(Uniform(0, 1), LogUniform(1e-3, 1), 1.0)
    generations = Built(lambda a, b, c, d: (-a - b, -a, c - 1, c - 1 + d), a=gap, b=gap, c=gap, d=gap)
    return Built(
        _wider_model,
        ploidy=Choice(2, 2, 1),
        dominance=DOMINANCE,
        negative_share=SHARE,
        theta=Choice(LogUniform(0.2, 1.5), LogUniform(0.2, 1.5), LogUniform(0.2, 1.5), 0.0),
        effects=effects,
        other=Choice(None, SIGNED_TABLES),
        history=Built(
            lambda starts, columns: (starts, *columns),
            starts=generations,
            columns=Choice(("sizes", "selection"), ("sizes",), ("selection",), ()),
        ),
        sizes=Built(lambda a, b, c, d: (a, b, c, d), a=size, b=size, c=size, d=size),
        selection=Built(lambda a, b: (0.0, 0.0, a, b), a=selection, b=selection),
        standing=Choice(Neutral(), Built(Deleterious, strength=strength), Built(Stabilizing, strength=strength), None),
        variants=Choice(
            None,
            Built(lambda a, b, p, q: Variants([a, b, a], [p, q, 0.5]), a=_SIGNED, b=_SIGNED, p=frequency, q=frequency),
        ),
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
