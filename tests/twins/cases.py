"""For each public formula: where its twins are compared, and how closely they must agree."""

from dataclasses import dataclass

from reference.model import Binomial, Equal, Exponential, Haldane, HalfNormal, Model, Poisson
from reference.model.methods import METHODS
from reference.oracle import Built, Choice, LogUniform, Uniform
from tests.ranges import (
    ANY_EFFECTS,
    CONTINUOUS,
    DISCRETE,
    LAWS,
    LINEAR_LAWS,
    LOG_FITNESS,
    MEAN_EFFECT,
    PROBABILITY,
    SIZE,
    SURVIVALS,
    THETA,
    TIME,
    UNBOUNDED_LAWS,
    A,
    effects_of,
    models,
)

SPECIAL = 1e-13
# A result e^−E inherits a relative error of E·2^−53 from each rounding of E, and E can reach 745.
EXPONENTIAL = 2e-12
DIFFUSION = 1e-10
INTEGRAL = 1e-8


@dataclass(frozen=True)
class Case:
    name: str
    domain: dict
    tolerance: float
    examples: int = 60  # in the quick profile; fewer where the reference is slow
    floor: float = 0.0  # for a formula that passes through 0: errors are relative to at least this
    note: str = ""
    multiplier: str = ""  # a parameter by which both results are multiplied, so that `floor` is on the formula's scale

    def function_in(self, twin):
        function = getattr(twin, self.name)
        return (lambda **point: function(**point) * point[self.multiplier]) if self.multiplier else function

    @property
    def id(self):
        return "-".join(filter(None, [self.name, self.domain.get("method"), self.note.replace(" ", "_")]))

    @property
    def ranges(self):
        return {name: Choice(span) for name, span in self.domain.items()}

    @property
    def digits(self):
        return 20 if self.tolerance < INTEGRAL else 11


def each_method(name, domain, tolerance, *, but=(), **options):
    return [
        Case(name, domain | {"method": method}, tolerance, **options) for method in METHODS[name] if method not in but
    ]


def signed(span):
    return Choice(
        0.0, span, span, Built(lambda size: -size / (1 + size), size=LogUniform(span.low, min(span.high, 1e3)))
    )


GENERATION = Choice(0, LogUniform(1, 3000, whole=True))
LATER = LogUniform(1, 1e9, whole=True)
SHORT_TIME = Choice(0.0, Built(lambda halves: halves / 2, halves=Uniform(1, 40, whole=True)), LogUniform(1e-3, 3000))
ADVANTAGE = LogUniform(1e-12, 5e21)
FITNESS_AND_LAW = {"log_fitness": LOG_FITNESS, "offspring": LAWS}
EXISTING = {"log_fitness": LOG_FITNESS, "offspring": UNBOUNDED_LAWS}
BINOMIAL = {
    "log_fitness": LogUniform(1e-12, 0.69),
    "offspring": Built(Binomial, trials=LogUniform(2, 1e10, whole=True)),
}
LINEAR = {"log_fitness": LOG_FITNESS, "offspring": LINEAR_LAWS}
RANK, COUNT = LogUniform(1, 1e4, whole=True), Choice(0, LogUniform(1, 1e4, whole=True))
ERLANG = {"time": Choice(0.0, LogUniform(1e-3, 1e5)), "theta": THETA}
RANKED = {
    "generation": LogUniform(1, 30, whole=True),
    "rank": LogUniform(1, 300, whole=True),
    "theta": LogUniform(1e-3, 100),
    **FITNESS_AND_LAW,
}
LOCUS = {"time": SHORT_TIME, "effect": LogUniform(1e-6, 10), "selection": LogUniform(1e-6, 5), "population_size": SIZE}
SMALL_CHAIN = {"advantage": signed(LogUniform(1e-12, 1e3)), "population_size": Uniform(5, 20, whole=True)}
COPIES = {"copies": Uniform(1, 4, whole=True)}
CHAIN = {"chain": Choice("whole", "reduced")}
CHAIN_FITNESS = Choice(0.0, LogUniform(1e-12, 50), LogUniform(1e-3, 3))
SMALL_MODELS = models(DISCRETE, size=Uniform(2, 12, whole=True), log_fitness=CHAIN_FITNESS)
TINY_MODELS = models(CONTINUOUS, size=2, log_fitness=LogUniform(1e-3, 1))
EXPONENTIAL_MODEL = {"model": models(Exponential)}
SERIES_MODEL = {"model": models(Choice(Equal, Exponential), theta=LogUniform(0.1, 10))}
# Bisection makes the reference's other laws slow, so they come with effects that need no quadrature.
ANY_LAW_MODELS = Choice(models(), models(DISCRETE, SURVIVALS))
HERITABILITY = {"heritability": Uniform(0, 1), "phenotypic_variance": LogUniform(1e-12, 1e6)}


def unit_models(selection, theta, offspring):
    """Models that reach a mean of about 1 soon enough for the reference."""
    return Built(Model, population_size=SIZE, selection=selection, theta=theta, effects=Equal(), offspring=offspring)


def _offspring_cases(name, tolerance, **extra):
    return [
        Case(name, EXISTING | extra, tolerance, 40),
        Case(name, BINOMIAL | extra, tolerance, 13, note="binomial"),
    ]


def _trait_cases(name):
    return [
        Case(name, {"model": models(DISCRETE, LAWS), "time": Choice(0.0, LogUniform(1e-3, 40))}, INTEGRAL, 15),
        Case(
            name,
            {"model": models(Equal, LAWS, log_fitness=LogUniform(1e-4, 0.1)), "time": LogUniform(200, 1500)},
            INTEGRAL,
            4,
            note="long",
        ),
        Case(name, {"model": models(CONTINUOUS), "time": LogUniform(0.1, 2.4)}, INTEGRAL, 2, note="densities"),
    ]


def _initial_cases(name):
    def within(effects, reach):
        return {"model": models(effects, log_fitness=LogUniform(1e-12, reach / 1e3)), "time": Uniform(0, 1e3)}

    return [
        Case(name, within(ANY_EFFECTS, 0.04) | {"method": "closed"}, SPECIAL),
        Case(name, within(Choice(DISCRETE, HalfNormal), 1e3) | {"method": "closed"}, EXPONENTIAL, note="late"),
        Case(name, {"model": models(), "time": TIME, "method": "series"}, SPECIAL),
    ]


CASES = [
    # Sections 2 and 3, and Appendix A
    *_offspring_cases("offspring_probability", EXPONENTIAL, count=COUNT),
    *_offspring_cases(
        "generating_function", EXPONENTIAL, probability=PROBABILITY, generation=Uniform(0, 40, whole=True)
    ),
    *_offspring_cases("offspring_variance", SPECIAL),
    *_offspring_cases("effective_population_size", SPECIAL, population_size=SIZE),
    Case("waiting_time_density", ERLANG | {"rank": RANK}, EXPONENTIAL),
    Case("waiting_time_cdf", ERLANG | {"rank": RANK}, EXPONENTIAL),
    Case("mutation_count_probability", ERLANG | {"count": COUNT}, EXPONENTIAL),
    *_offspring_cases("limit_moment", SPECIAL, order=Uniform(1, 8, whole=True)),
    *_offspring_cases("surviving_limit_moment", SPECIAL, order=Uniform(1, 8, whole=True)),
    *_offspring_cases("limit_variance", SPECIAL),
    *_offspring_cases("surviving_limit_variance", SPECIAL),
    *_offspring_cases("surviving_limit_skew", SPECIAL),
    Case(
        "limit_laplace_transform",
        {"value": LogUniform(1e-9, 1e6), "log_fitness": LogUniform(2e-3, 50), "offspring": UNBOUNDED_LAWS},
        EXPONENTIAL,
        20,
    ),
    Case("limit_cdf", FITNESS_AND_LAW | {"value": A}, EXPONENTIAL),
    Case("survival_probability", {"log_fitness": LOG_FITNESS, "offspring": SURVIVALS}, SPECIAL, 150),
    Case("survival_probability", {"log_fitness": LogUniform(1e-3, 5)}, SPECIAL, note="moderate"),
    Case("extinction_probability", FITNESS_AND_LAW, EXPONENTIAL),
    Case("survival_by_generation", FITNESS_AND_LAW | {"generation": GENERATION}, SPECIAL),
    Case("extinction_by_generation", FITNESS_AND_LAW | {"generation": GENERATION}, EXPONENTIAL),
    Case("survival_bound", FITNESS_AND_LAW | {"generation": Choice(0, LATER)}, SPECIAL),
    Case("settling_time", FITNESS_AND_LAW | {"epsilon": LogUniform(1e-12, 1e3)}, SPECIAL, floor=1),
    Case("copies_density", FITNESS_AND_LAW | {"generation": GENERATION, "value": LogUniform(1e-3, 1e12)}, EXPONENTIAL),
    Case("copies_cdf", FITNESS_AND_LAW | {"generation": GENERATION, "value": LogUniform(1e-3, 1e12)}, EXPONENTIAL),
    Case("frequency_parameter", FITNESS_AND_LAW | {"time": SHORT_TIME, "population_size": SIZE}, EXPONENTIAL),
    Case("frequency_density", {"frequency": PROBABILITY, "a": Choice(A, LogUniform(1e-3, 1e3))}, EXPONENTIAL),
    Case("frequency_cdf", {"frequency": PROBABILITY, "a": Choice(A, LogUniform(1e-3, 1e3))}, SPECIAL),
    Case("frequency_quantile", {"probability": PROBABILITY, "a": Choice(A, LogUniform(1e-3, 1e3))}, SPECIAL),
    Case("frequency_mode", {"a": Choice(A, Uniform(0.01, 4))}, SPECIAL),
    Case("ranked_extinction", RANKED, DIFFUSION, 12),
    Case(
        "ranked_density",
        RANKED | {"frequency": PROBABILITY, "population_size": SIZE, "surviving": Choice(True, False)},
        DIFFUSION,
        12,
    ),
    Case("ranked_cdf", RANKED | {"frequency": PROBABILITY, "population_size": SIZE}, DIFFUSION, 12),
    Case("ranked_moment", RANKED | {"order": Choice(1, 2), "population_size": SIZE}, DIFFUSION, 6),
    Case("fractional_linear_moments", {"p": Uniform(0, 0.999), "r": Uniform(0, 0.999)}, SPECIAL),
    Case("fractional_linear_parameters", LINEAR | {"generation": Choice(0, 1, LATER)}, SPECIAL),
    Case("fractional_linear_rate", LINEAR | {"generation": LATER}, SPECIAL),
    Case(
        "fractional_linear_cdf",
        LINEAR | {"generation": LATER, "value": LogUniform(1e-3, 1e12), "surviving": Choice(True, False)},
        SPECIAL,
    ),
    # Section 4
    *(
        Case(name, {"a": Choice(A, LogUniform(1e-3, 1e12), LogUniform(0.5, 5))}, SPECIAL, 200)
        for name in ("scaled_exp1", "frequency_mean", "frequency_second_moment", "allelic_variance")
    ),
    Case("locus_mean", LOCUS | {"offspring": LAWS}, SPECIAL),
    Case("locus_variance", LOCUS | {"offspring": LAWS}, EXPONENTIAL),
    Case(
        "deterministic_frequency",
        {"time": TIME, "log_fitness": LOG_FITNESS, "initial_frequency": PROBABILITY},
        EXPONENTIAL,
    ),
    Case("selective_advantage", {"log_fitness": signed(LOG_FITNESS)}, SPECIAL),
    Case("peak_variance_parameter", {}, SPECIAL, 1),
    # This time is a logarithm over sα, so one rounding of sα moves it by 2^−53/sα, also where it passes through 0.
    *each_method(
        "peak_variance_time",
        EXISTING | {"population_size": SIZE},
        SPECIAL,
        examples=15,
        floor=1,
        multiplier="log_fitness",
    ),
    *_trait_cases("branching_mean"),
    *_trait_cases("branching_variance"),
    *(
        Case(name, {"model": model, "time": time}, INTEGRAL, examples, note=note)
        for name in ("summed_mean", "summed_variance")
        for model, time, examples, note in (
            (models(DISCRETE, LAWS, theta=Choice(2, 1.2, LogUniform(0.01, 10))), Uniform(0, 30), 20, ""),
            (models(CONTINUOUS, theta=LogUniform(0.1, 2)), Uniform(1, 3), 2, "densities"),
        )
    ),
    Case("explicit_mean", {"model": ANY_LAW_MODELS, "time": TIME}, INTEGRAL, 25),
    Case("explicit_variance", {"model": ANY_LAW_MODELS, "time": TIME}, INTEGRAL, 25),
    Case(
        "explicit_mean",
        {
            "model": models(Exponential, Choice(LINEAR_LAWS, Binomial(trials=2)), log_fitness=Uniform(0.1, 1)),
            "time": 30,
        },
        INTEGRAL,
        1,
        note="other laws",
    ),
    Case(
        "effect_moment",
        {"order": Uniform(1, 8, whole=True), "effects": Built(effects_of, kind=ANY_EFFECTS, mean=MEAN_EFFECT)},
        SPECIAL,
    ),
    Case("stationary_onset", {"model": models()}, INTEGRAL, 5),
    Case("stationary_response", {"model": ANY_LAW_MODELS, "method": "integral"}, INTEGRAL, 15),
    Case("stationary_response", {"model": models(), "method": "series"}, SPECIAL),
    Case("stationary_response", {"model": models(offspring=SURVIVALS), "method": "simple"}, SPECIAL),
    Case("stationary_variance", {"model": ANY_LAW_MODELS, "method": "integral"}, INTEGRAL, 15),
    Case("stationary_variance", {"model": models(), "method": "series"}, SPECIAL),
    Case("stationary_variance", {"model": models(), "method": "expanded"}, INTEGRAL, 20),
    Case(
        "stationary_mean",
        {"model": models(offspring=Choice(Poisson(), Haldane())), "time": LogUniform(4e10, 1e12)},
        INTEGRAL,
        4,
    ),
    Case(
        "stationary_mean",
        {"model": models(log_fitness=LogUniform(0.01, 50)), "time": LogUniform(2e4, 1e5)},
        INTEGRAL,
        4,
        note="early",
    ),
    Case("neutral_variance", {"model": models()}, SPECIAL),
    *_initial_cases("initial_mean"),
    *_initial_cases("initial_variance"),
    # Section 5 and Appendix E
    Case("explicit_segregating", {"model": models(), "time": TIME}, INTEGRAL, 25),
    Case(
        "explicit_segregating",
        {
            "model": models(size=LogUniform(10, 1e3, whole=True), log_fitness=LogUniform(1e-3, 1)),
            "time": Uniform(0, 20),
        },
        INTEGRAL,
        15,
        note="kinks",
    ),
    Case("branching_segregating", {"model": models(DISCRETE), "time": SHORT_TIME}, INTEGRAL, 40),
    Case("branching_segregating", {"model": models(CONTINUOUS), "time": Uniform(0, 12)}, INTEGRAL, 8, note="densities"),
    Case(
        "branching_segregating",
        {
            "model": models(CONTINUOUS, size=LogUniform(50, 500, whole=True), log_fitness=LogUniform(3e-3, 0.1)),
            "time": Uniform(260, 400),
        },
        INTEGRAL,
        1,
        note="long",
    ),
    Case("stationary_segregating", {"model": models(), "method": "integral"}, INTEGRAL, 10),
    Case("stationary_segregating", SERIES_MODEL | {"method": "series"}, SPECIAL, floor=1),
    Case(
        "early_segregating",
        {"model": models(offspring=LAWS), "time": Uniform(0, 20), "method": "branching"},
        INTEGRAL,
        12,
    ),
    Case("early_segregating", {"model": models(), "time": TIME, "method": "integral"}, INTEGRAL, 10),
    Case("early_segregating", SERIES_MODEL | {"time": TIME, "method": "series"}, SPECIAL, floor=1),
    *each_method("peak_segregating_selection", SERIES_MODEL, SPECIAL),
    Case("neutral_segregating", {"model": models()}, SPECIAL),
    *(
        Case(name, {"model": model, "target": LogUniform(0.03, 3), "method": method}, INTEGRAL, examples)
        for name in ("time_to_mean", "response_pattern")
        for model, method, examples in (
            (unit_models(LogUniform(0.01, 1), LogUniform(0.03, 30), Choice(Poisson(), Haldane())), "explicit", 12),
            (unit_models(Uniform(0.5, 1), LogUniform(1, 30), Poisson()), "branching", 2),
            (
                Built(
                    Model,
                    population_size=Uniform(2, 12, whole=True),
                    selection=Choice(0, Uniform(0, 1)),
                    theta=Uniform(1, 5),
                    effects=Equal(),
                ),
                "exact",
                6,
            ),
        )
    ),
    # Section 6
    Case("response_from_variance", {"model": models(), "variance": LogUniform(1e-12, 1e6)}, SPECIAL),
    Case("breeders_response", HERITABILITY | {"intensity": Uniform(-3, 3)}, SPECIAL),
    Case("exponential_selection_response", HERITABILITY | {"selection": LOG_FITNESS}, SPECIAL),
    Case(
        "matching_heritability",
        {"model": models(offspring=SURVIVALS), "phenotypic_variance": Choice(None, MEAN_EFFECT)},
        SPECIAL,
    ),
    # Appendix B
    Case(
        "fixation_probability",
        {"advantage": signed(ADVANTAGE), "population_size": SIZE, "method": "diffusion"},
        EXPONENTIAL,
        150,
    ),
    Case(
        "fixation_probability",
        {"advantage": ADVANTAGE, "population_size": LogUniform(5, 1e10), "effective_size": SIZE, "method": "diffusion"}
        | COPIES,
        SPECIAL,
        note="effective size",
    ),
    *(
        case
        for name in ("fixation_time", "loss_time")
        for case in (
            *each_method(
                name, {"advantage": ADVANTAGE, "population_size": SIZE}, SPECIAL, but=("exact", "diffusion"), floor=1
            ),
            Case(
                name,
                {"advantage": Uniform(0, 0.03), "population_size": 100, "method": "approximate"},
                SPECIAL,
                note="switch",
            ),
            Case(name, {"advantage": signed(ADVANTAGE), "population_size": SIZE, "method": "diffusion"}, DIFFUSION, 20),
        )
    ),
    Case("loss_sojourn_times", {"advantage": signed(ADVANTAGE), "population_size": SIZE}, DIFFUSION, 15),
    *(
        case
        for name in ("mean_fixation_probability", "mean_fixation_time", "mean_loss_time")
        for case in (
            Case(name, {"model": models(log_fitness=LogUniform(1e-12, 4)), "method": "integral"}, INTEGRAL, 10),
            *each_method(name, EXPONENTIAL_MODEL, SPECIAL, but=("integral",), floor=0 if "probability" in name else 1),
        )
    ),
    # The Wright-Fisher chain
    *(
        Case(name, SMALL_CHAIN | COPIES | {"method": "exact"}, DIFFUSION, 10)
        for name in ("fixation_probability", "fixation_time", "loss_time")
    ),
    Case("exact_absorption", SMALL_CHAIN | COPIES | CHAIN, DIFFUSION, 25),
    Case(
        "absorption_by_generation",
        SMALL_CHAIN | COPIES | CHAIN | {"generation": LogUniform(1, 300, whole=True)},
        DIFFUSION,
        25,
        floor=1e-15,
    ),
    Case(
        "copy_number_distribution",
        SMALL_CHAIN | COPIES | CHAIN | {"generation": Uniform(0, 60, whole=True)},
        INTEGRAL,
        25,
        floor=1e-100,
    ),
    Case("exact_trajectory", {"model": SMALL_MODELS, "generation": Uniform(0, 80, whole=True)} | CHAIN, DIFFUSION, 20),
    Case(
        "exact_trajectory",
        {"model": TINY_MODELS, "generation": Uniform(0, 6, whole=True)},
        INTEGRAL,
        3,
        note="densities",
    ),
    Case("exact_stationary", {"model": SMALL_MODELS} | CHAIN, DIFFUSION, 20),
    Case("exact_stationary", {"model": TINY_MODELS}, INTEGRAL, 3, note="densities"),
    Case(
        "site_frequency_spectrum",
        {"model": SMALL_MODELS, "generation": Choice(None, Uniform(0, 40, whole=True))} | CHAIN,
        INTEGRAL,
        20,
        floor=1e-7,
    ),
]

# Random draws have no digits to compare, and tables of results have their own measures of error. These files test them.
STATISTICAL = {
    "sample_frequency": "tests/twins/simulation/test_draws.py",
    "simulate_absorption": "tests/twins/simulation/test_lineages.py",
    "simulate_branching": "tests/twins/simulation/test_lineages.py",
    "simulate_locus": "tests/twins/simulation/test_lineages.py",
    "simulate_until_mean": "tests/twins/simulation/test_stopping.py",
    "simulate_trait": "tests/twins/simulation/test_trait.py",
    "simulate_covariance": "tests/twins/test_one_population.py",
    "exact_covariance": "tests/twins/test_one_population.py",
    "exact_distribution": "tests/twins/test_one_population.py",
}
