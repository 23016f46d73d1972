"""What the paper expects of the cases that its model leaves out (Section 6.4, and for harmful mutations Section 2)."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy.stats import binom

import fastpath
from derivations.claims import Claim, Conjecture
from derivations.claims.conjecture import MET, MISSED, Cell, Estimate, Map, Study, gap
from reference.model import Equal, Model

# These are our numbers for the paper's words.
TIGHT_BELOW_MORGANS = 1
SITES_PER_CHROMOSOME = 10
EARLY_SHARE_OF_THE_WAY = 0.1
# These are the paper's own, from Sections 6.4 and 5.2.
SWEEPS_UP_TO_THETA, SHIFTS_FROM_THETA = 0.1, 10
SWEEPS_BELOW_SITES, SHIFTS_ABOVE_SITES = 2.5, 35


def _every_case(study: Study, row: float, column: float) -> bool:
    return True


def _no_case(study: Study, row: float, column: float) -> bool:
    return False


def _papers_mean(generation: float, ploidy: int = 2, **settings: Any) -> Estimate:
    model = Model(ploidy=ploidy, effects=Equal(), **settings)
    return float(fastpath.exact_trajectory(model, [generation]).mean[0]), 0


def _against_unlinked(study: Study, theta: float, morgans: float) -> Cell:
    return gap(study.at("mean", theta=theta, morgans=morgans), study.at("mean", theta=theta, morgans=math.inf))


def _against_independent(study: Study, theta: float, morgans: float) -> Cell:
    independent = _papers_mean(300, population_size=1000, selection=0.1, theta=theta)
    return gap(study.at("mean", theta=theta, morgans=morgans), independent)


def _loosely_linked(study: Study, theta: float, morgans: float) -> bool:
    longest_map = max(filter(math.isfinite, study.values("morgans")))
    chromosomes = min(morgans, longest_map)
    sites, _ = study.at("segregating", theta=theta, morgans=morgans)
    return morgans >= TIGHT_BELOW_MORGANS and sites <= SITES_PER_CHROMOSOME * chromosomes


def diploid_mean(copies: int, selection: float, generation: int, dominance: float = 0.5) -> float:
    """The mean for Θ = 1 and α = 1, from the fitnesses of the three genotypes at one site.

    The exact method itself takes additive diploids for 2N haploids, so it could not test that they are.
    """
    counts = np.arange(copies + 1)
    x = counts / copies
    genotypes = np.stack([(1 - x) ** 2, 2 * x * (1 - x), x**2], axis=1)
    values = np.array([0, 2 * dominance, 2])
    selected = genotypes * np.exp(selection * values)
    gametes = selected @ [0, 0.5, 1] / selected.sum(axis=1)
    step = binom.pmf(counts, copies, gametes[:, None])
    sites = np.zeros(copies + 1)
    for _ in range(generation + 1):
        sites = sites @ step
        sites[1] += 1
    return float(sites @ genotypes @ values)


def _diploid_sites(study: Study, copies: float, selection: float) -> Cell:
    haploid, _ = _papers_mean(300, ploidy=1, population_size=int(copies), selection=selection, theta=1)
    return gap((diploid_mean(int(copies), selection, 300), 0), (2 * haploid, 0))


def _diploid_individuals(study: Study, theta: float, selection: float) -> Cell:
    haploid, error = study.at("mean", theta=theta, selection=selection, ploidy=1, population_size=1000)
    diploid = study.at("mean", theta=theta, selection=selection, ploidy=2, population_size=500)
    return gap(diploid, (2 * haploid, 2 * error))


def _harmful(study: Study, share: float, selection: float) -> Cell:
    early, _ = study.at("mean", negative_share=share, selection=selection, generation=1e5)
    late, _ = study.at("mean", negative_share=share, selection=selection, generation=2e5)
    response = (late - early) / 1e5
    favoured = fastpath.exact_stationary(Model(population_size=1000, selection=selection, theta=1 - share))
    return gap((response, 0), (float(favoured.response), 0))


def _selection_beats_drift(study: Study, share: float, selection: float) -> bool:
    return 1000 * selection > 1


def _breeders_mean(generation: float, gradient: float) -> float:
    """Half of the 500 breed, and they carry half of the new mutations."""
    mean, _ = _papers_mean(generation, population_size=250, selection=gradient, theta=0.5)
    return mean


def _truncation_at_first(study: Study, variance: float, generation: float) -> Cell:
    intensity = 2 * NormalDist().pdf(0)  # of selection that keeps the top half
    exponential = _breeders_mean(generation, intensity / math.sqrt(variance))
    return gap(study.at("mean", environmental_variance=variance, generation=generation), (exponential, 0))


def _truncation_as_measured(study: Study, variance: float, generation: float) -> Cell:
    case = {"environmental_variance": variance, "generation": generation}
    gradient, error = study.at("gradient", **case)
    exponential = _breeders_mean(generation, gradient)
    exponential_error = _breeders_mean(generation, gradient + error) - exponential
    return gap(study.at("mean", **case), (exponential, exponential_error))


def _optimum(study: Study, optimum: float, generation: float) -> Cell:
    width = 20
    exponential = _papers_mean(generation, population_size=500, selection=optimum / width**2, theta=1)
    return gap(study.at("mean", optimum=optimum, generation=generation), exponential)


def _still_early(study: Study, optimum: float, generation: float) -> bool:
    mean, _ = study.at("mean", optimum=optimum, generation=generation)
    return mean <= EARLY_SHARE_OF_THE_WAY * optimum


def _pattern(study: Study, theta: float, selection: float) -> Cell:
    sites, _ = study.at("segregating", theta=theta, selection=selection)
    as_stated = sites < SWEEPS_BELOW_SITES if theta <= SWEEPS_UP_TO_THETA else sites > SHIFTS_ABOVE_SITES
    return Cell(f"{sites:.1f}", MET if as_stated else MISSED)


def _pattern_is_stated(study: Study, theta: float, selection: float) -> bool:
    return theta <= SWEEPS_UP_TO_THETA or theta >= SHIFTS_FROM_THETA


_LINKAGE = {"theta": "Θ", "morgans": "Morgans"}
_TRUNCATION = {"environmental_variance": "Environmental variance", "generation": "generation"}

CLAIMS: list[Claim] = [
    Conjecture(
        "Section 6.4/linkage",
        "Linkage matters little unless it is tight or the sites are many",
        "The mean of real individuals is near that without linkage",
        study="linkage",
        limit='Section 6.4 excepts linkage that is "very tight", and segregating sites that outnumber the chromosomes '
        f'"by far". We take a genome of less than {TIGHT_BELOW_MORGANS} Morgan for the first, and more than '
        f"{SITES_PER_CHROMOSOME} sites to a chromosome for the second. Each Morgan counts as a chromosome, and free "
        "recombination as the longest map, since no real genome has a chromosome for every site. Sites in "
        '"regions of reduced recombination" are excepted too, and our maps are uniform.',
        maps=(
            Map(
                "against free recombination",
                "Against free recombination, which shows what linkage itself costs. The paper expects little.",
                _LINKAGE,
                _against_unlinked,
                _loosely_linked,
                yardstick=math.inf,
            ),
            Map(
                "against independent sites",
                'Against independent sites, whose results the paper expects to be "decent approximations". Even '
                "unlinked sites interfere when they are many, as the last column shows.",
                _LINKAGE,
                _against_independent,
                _loosely_linked,
            ),
        ),
        remark="1000 diploids with one chromosome in generation 300, with s = 0.1 and equal effects. The score turns "
        "on our limit. With 5 sites to a chromosome, the two misses at Θ = 2.5 would be excepted too. With 15, the "
        "miss at Θ = 0.5 on 1 Morgan would count. If 10 Morgans counted as one chromosome, only Θ = 0.1 would be "
        "scored there. Two other sentences of Section 6.4 set no limit on the sites, and by those the scores are "
        "3 of 8 and 4 of 12.",
    ),
    Conjecture(
        "Section 6.4/diploids",
        "Diploids need only 2N in place of N",
        "The mean of N diploids is near twice that of 2N haploids",
        study="ploidy",
        limit='Section 6.4 says this of its own results, whose sites are independent, for diploids "without '
        'dominance". Read so, it is an identity. Read as a sentence about real individuals, it would also cover the '
        "first two rows of the second map.",
        maps=(
            Map(
                "in the paper's model",
                "Independent sites, with the diploids' chain built from the fitnesses of their genotypes. Those "
                "fitnesses are products over the two copies, so the rule is exact, for any Θ.",
                {"population_size": "2N", "selection": "s"},
                _diploid_sites,
                _every_case,
            ),
            Map(
                "for real individuals",
                "Real individuals that recombine freely, with 2N = 1000. Diploids have the greater variance of log "
                "fitness, so their sites interfere more.",
                {"theta": "Θ", "selection": "s"},
                _diploid_individuals,
                _no_case,
            ),
        ),
        remark="Equal effects, in generation 300. Each copy adds α and Θ is held fixed, hence the factor 2.",
    ),
    Conjecture(
        "Section 6.4/harmful",
        "Harmful mutations add nothing lasting",
        "The long-term response is near that from the favoured mutations alone",
        place="Section 2",
        also=("Section 6.4",),
        study="harmful",
        limit="Section 2 says this for Ns > 1, which is its own number, so Ns = 1 is beyond it. It sets no limit on "
        "the share of mutations that are harmful, but the shares above a half are ours.",
        maps=(
            Map(
                "for Ns > 1",
                "The only miss is at Ns = 2, with 99 harmful mutations to each favoured one, and many of them "
                "nearly neutral. Section 6.4 assumes Nsᾱ ≫ 1 and reports good results for Nsᾱ > 2. By that reading "
                "there is no miss, and 14 of 15 cases are within 5%.",
                {"negative_share": "Harmful share", "selection": "s"},
                _harmful,
                _selection_beats_drift,
            ),
        ),
        remark="Exact, for independent sites, N = 1000, and exponential effects with mean 1 of either sign.",
    ),
    Conjecture(
        "Section 6.4/truncation",
        "Exponential selection stands in for truncation",
        "The mean is near that of the breeders under exponential selection",
        study="truncation",
        limit='Section 6.4 expects this in the "early phases", with a constant share kept. Section 5 says that it '
        '"may" hold for continued truncation, so we score every generation. The late ones fit best. Strong epistatic '
        'selection is excepted only where "recombination is weak", and here it is free. Remark 4.2 allows for an '
        "effective size below N, for which we take the half that breed, with their half of Θ. The paper does not say "
        "which s stands for truncation, so we score two.",
        maps=(
            Map(
                "with the first gradient",
                "With s as the gradient before there is any genetic variance, which is known in advance. The "
                "misses are where one mutation is a fifth of the environmental deviation or more. Its advantage is "
                "then less than the gradient suggests, so they are partly due to our choice of s.",
                _TRUNCATION,
                _truncation_at_first,
                _every_case,
            ),
            Map(
                "with the measured gradient",
                "With s as the gradient that was measured in that generation. Genetic variance lowers it, most where "
                "there is little environmental variance.",
                _TRUNCATION,
                _truncation_as_measured,
                _every_case,
            ),
        ),
        remark="500 diploids that recombine freely, of which the top half is kept, with Θ = 1 and equal effects.",
    ),
    Conjecture(
        "Section 6.4/optimum",
        "Exponential selection stands in for a shifted optimum early on",
        "The mean is near that under exponential selection with the first gradient",
        study="optimum",
        limit='Section 6.4 expects this in the "early phases", and Section 5 while the mean is "sufficiently far '
        f'away" from the optimum. We take that to last until the mean has gone {EARLY_SHARE_OF_THE_WAY:.0%} of the '
        "way, by when the gradient has fallen by about as much.",
        maps=(
            Map(
                "while it is early",
                "The only miss is 7% of the way there, and every case up to 5% of the way is within 10%. The last "
                "column is 81% to 95% of the way, where the paper too expects selection to have weakened.",
                {"optimum": "Optimum", "generation": "generation"},
                _optimum,
                _still_early,
            ),
        ),
        remark="500 diploids that recombine freely, with Θ = 1, equal effects, and an optimum of width 20. The score "
        "turns on our limit: at 5% of the way there is no miss, and a wider one would count more.",
    ),
    Conjecture(
        "Section 6.4/pattern",
        "Θ is the main determinant of sweeps or shifts",
        "Adaptation goes by sweeps where Θ is small, and by shifts where it is large",
        study="pattern",
        limit=f"Section 6.4 expects sweeps for Θ ≤ {SWEEPS_UP_TO_THETA} and shifts for Θ ≥ {SHIFTS_FROM_THETA}, names "
        "no pattern between, and takes the segregating sites as the sign. It gives no counts, so we borrow those "
        f"that Section 5.2 observes at Θ = 0.05 and 5: below {SWEEPS_BELOW_SITES} for sweeps, and above "
        f"{SHIFTS_ABOVE_SITES} for shifts.",
        maps=(
            Map(
                "by the segregating sites",
                'The number of sites itself, and no percentage. The paper calls Θ the "main determinant", and not the '
                "only one. Ten times the Θ gives over five times the sites, and a hundred times the s changes them "
                "less than twofold.",
                {"theta": "Θ", "selection": "s"},
                _pattern,
                _pattern_is_stated,
                met="as stated",
            ),
        ),
        remark="Exact, for N = 10,000 and exponential effects, when the expected mean reaches 1. Section 5.2 stops "
        "each replicate at its own time, which gives more sites where Θ is small. By that rule the row Θ = 0.1 might "
        "exceed the count that we borrow, which would not contradict sweeps at a few loci.",
    ),
]
