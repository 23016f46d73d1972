"""What a second core compiles for real individuals, while the first compiles their reproduction."""

import numpy as np

from fastpath._runtime.jit import compile_for_kernels
from fastpath.simulation._process import process_of
from fastpath.simulation._sites import begin_generation_zero, mutate
from fastpath.simulation.individuals._bit_rows import count_genotypes, fill_values, place_new
from fastpath.simulation.individuals._fitness import fill_fitness
from fastpath.simulation.individuals._parents import fill_truncated
from fastpath.simulation.individuals._record import Classes, Record, take_census
from fastpath.simulation.individuals._rules import rules_of
from reference.model import Model, Recombining


def compile_individuals() -> None:
    """In the reverse of the order in which `run_bit_rows` calls them. Only the arguments' types matter."""
    model = Model(population_size=100, selection=0.1, theta=1, genome=Recombining(morgans=1))
    process, rules, generator = process_of(model), rules_of(model), np.random.default_rng(0)
    row, table, tables = np.zeros(1), np.zeros((2, 2)), np.zeros((2, 2, 2))
    counts, words, rows_of_words = np.zeros(1, np.int64), np.zeros(1, np.uint64), np.zeros((2, 2), np.uint64)
    record = Record(counts, 0.0, table, table, row, table, row, row, (0.0, 0.0))
    compile_for_kernels(take_census, process, rules, record, 0, 0, table, 0, table, Classes(row, row, row, row))
    compile_for_kernels(count_genotypes, table, 0, 0, rows_of_words, words)
    compile_for_kernels(fill_fitness, process, rules, 0, 0.0, 0.0, row, row)
    compile_for_kernels(fill_truncated, generator, row, 0, 0.0, row)
    compile_for_kernels(fill_values, table, table, 0, rows_of_words, words, tables, row)
    compile_for_kernels(place_new, rules, generator, words, 0, table, 0, 0, rows_of_words, words)
    compile_for_kernels(mutate, process, generator, 0, table, 0, table, counts)
    compile_for_kernels(begin_generation_zero, process, table, 0, table)
