"""What the paper expects of the cases that its model leaves out (Section 6.4, and for harmful mutations Section 2)."""

import math
from statistics import NormalDist
from typing import Any

import fastpath
from derivations.claims import Claim, Conjecture
from derivations.claims.conjecture import Estimate, Study
from reference.model import Equal, Model

Pair = tuple[Estimate, Estimate]


def _papers_mean(generation: float, **settings: Any) -> Estimate:
    return float(fastpath.exact_trajectory(Model(ploidy=2, effects=Equal(), **settings), [generation]).mean[0]), 0


def _linkage(study: Study, theta: float, morgans: float) -> Pair:
    independent = _papers_mean(300, population_size=1000, selection=0.1, theta=theta)
    return study.at("mean", theta=theta, morgans=morgans), independent


def _ploidy(study: Study, theta: float, selection: float) -> Pair:
    mean, error = study.at("mean", theta=theta, selection=selection, ploidy=1, population_size=1000)
    return study.at("mean", theta=theta, selection=selection, ploidy=2, population_size=500), (2 * mean, 2 * error)


def _harmful(study: Study, share: float, selection: float) -> Pair:
    early, late = (study.at("mean", negative_share=share, selection=selection, generation=t)[0] for t in (1e5, 2e5))
    favoured = fastpath.exact_stationary(Model(population_size=1000, selection=selection, theta=1 - share))
    return ((late - early) / 1e5, 0), (float(favoured.response), 0)


def _truncation(study: Study, variance: float, generation: float) -> Pair:
    gradient = 2 * NormalDist().pdf(0) / math.sqrt(variance)
    exponential = _papers_mean(generation, population_size=500, selection=gradient, theta=1)
    return study.at("mean", environmental_variance=variance, generation=generation), exponential


def _optimum(study: Study, optimum: float, generation: float) -> Pair:
    exponential = _papers_mean(generation, population_size=500, selection=optimum / 20**2, theta=1)
    return study.at("mean", optimum=optimum, generation=generation), exponential


def _pattern(study: Study, theta: float, selection: float) -> Pair:
    return study.at("segregating", theta=theta, selection=selection), study.at(
        "segregating", theta=theta, selection=0.01
    )


CLAIMS: list[Claim] = [
    Conjecture(
        "Section 6.4/linkage",
        "Linkage matters little unless it is tight",
        "The mean of real individuals is near that of independent sites",
        study="linkage",
        axes={"theta": "Θ", "morgans": "Morgans"},
        cell=_linkage,
        remark="1000 diploids in generation 300, with s = 0.1 and equal effects. The paper excepts the case of far "
        "more segregating sites than chromosomes, which is that of large Θ here.",
    ),
    Conjecture(
        "Section 6.4/diploids",
        "Diploids need only 2N in place of N",
        "The mean of N diploids is near twice that of 2N haploids",
        study="ploidy",
        axes={"theta": "Θ", "selection": "s"},
        cell=_ploidy,
        remark="With independent sites that is exact. Here both are real individuals that recombine freely, with "
        "2N = 1000 and equal effects, in generation 300. Diploids then have twice the variance of log fitness.",
    ),
    Conjecture(
        "Section 6.4/harmful",
        "Harmful mutations add nothing lasting",
        "The long-term response is near that from the favoured mutations alone",
        study="harmful",
        axes={"negative_share": "Harmful share", "selection": "s"},
        cell=_harmful,
        remark="Exact, for independent sites, N = 1000, and exponential effects with mean 1 of either sign. The paper "
        "says this in Section 2, for Ns above 1.",
    ),
    Conjecture(
        "Section 6.4/truncation",
        "Exponential selection stands in for truncation early on",
        "The mean is near that under exponential selection with the first gradient",
        study="truncation",
        axes={"environmental_variance": "Environmental variance", "generation": "generation"},
        cell=_truncation,
        remark="500 diploids that recombine freely, of which the top half is kept, with Θ = 1 and equal effects. "
        "Only half of them breed, which halves the chance of fixation; the paper's theory can allow for that by its "
        "offspring law.",
    ),
    Conjecture(
        "Section 6.4/optimum",
        "Exponential selection stands in for a shifted optimum early on",
        "The mean is near that under exponential selection with the first gradient",
        study="optimum",
        axes={"optimum": "Optimum", "generation": "generation"},
        cell=_optimum,
        remark="500 diploids that recombine freely, with Θ = 1, equal effects, and an optimum of width 20.",
    ),
    Conjecture(
        "Section 6.4/pattern",
        "Θ decides between sweeps and shifts",
        "When the mean reaches 1, the segregating sites are near those at s = 0.01",
        study="pattern",
        axes={"theta": "Θ", "selection": "s"},
        cell=_pattern,
        remark="Exact, for N = 10,000 and exponential effects. The paper calls Θ the main determinant, and not the "
        "only one. As it says, every case with Θ up to 0.1 is sweep-like, and every one from 10 on is shift-like.",
    ),
]
