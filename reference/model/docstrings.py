"""Gives each public function of `fastpath` the docstring of its twin in `reference`, so that it is written once."""

import functools
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_REFERENCE = Path(__file__).parents[1]
_EXAMPLES = "\n\nExamples\n--------\n"
# Parsing all sources would delay every command. A test holds what this finds to the docstrings themselves.
_DOCUMENTED = re.compile(r'^def (\w+)\(.*\n(?:.+\n)*?(?<=:\n)    """((?s:.*?))"""', re.MULTILINE)


@functools.cache
def _docstrings_in(module: str) -> dict[str, str]:
    """Reads the source as text, because importing it would make every user of `fastpath` wait for mpmath."""
    source = _REFERENCE.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    return {name: inspect.cleandoc(text) for name, text in _DOCUMENTED.findall(source)}


def with_notes(docstring: str | None, *notes: str | None) -> str:
    """Adds what holds for one twin only, ahead of the examples."""
    text, heading, examples = inspect.cleandoc(docstring or "").partition(_EXAMPLES)
    paragraphs = "\n\n".join(inspect.cleandoc(note) for note in notes if note)
    if paragraphs:
        text += f"\n\nNotes\n-----\n{paragraphs}"
    return text + heading + examples


def documented_by_reference(function: Function, note: str | None = None) -> Function:
    """The function's own docstring, if it has one, says what is particular to `fastpath`, and becomes a note."""
    _, _, module_within_twin = function.__module__.partition(".")
    shared = _docstrings_in(module_within_twin)[function.__name__]
    function.__doc__ = with_notes(
        shared.replace("from reference import", "from fastpath import"), function.__doc__, note
    )
    return function
