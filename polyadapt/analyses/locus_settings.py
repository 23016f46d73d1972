"""Checking and recording the arguments that describe one locus."""

from typing import Any

from polyadapt.settings.conversion import settings_of
from polyadapt.settings.names import FORMAT_1_SETTINGS
from reference.model import History, InputError, Model
from reference.model.domains import BY_NAME, Domain
from reference.model.exact import check_locus_history

_COPIES = Domain(0, whole=True, remedy="It is the mutant's number of copies in generation 0.")


def locus_settings(
    advantage: float,
    population_size: float | None,
    copies: int,
    ploidy: int,
    dominance: float = 0.5,
    history: History | None = None,
) -> tuple[dict[str, Any], int]:
    """What a result records of the locus, and the number of gene copies."""
    advantage = BY_NAME["advantage"].real("advantage", advantage)
    if isinstance(history, History):
        first_size = history.sizes[history.row_in(0)] if history.sizes else 0
        check_locus_history(history, first_size)
    if population_size is None and history is None:
        raise InputError("a locus needs population_size (-N), or a history with sizes; got neither.")
    # The population is checked as a model's is.
    model = Model(
        population_size=population_size, selection=0, theta=0, ploidy=ploidy, dominance=dominance, history=history
    )
    settings = {
        "advantage": advantage,
        "population_size": model.population_size,
        "copies": _COPIES.integer("copies", copies),
        "ploidy": model.ploidy,
    }
    later_settings = {name: value for name, value in settings_of(model).items() if name not in FORMAT_1_SETTINGS}
    return settings | later_settings, model.gene_copies
