"""How a model's parameters and parts are declared.

Each is declared once, as a field of its dataclass. Its check, its flag, its key in study and model files, its record
in results and its words in titles all follow from that.
"""

import dataclasses
import functools
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass
from types import NoneType
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from reference.model.domains import Domain, is_left_out
from reference.model.errors import InputError

_DECLARATION = "declaration"

if TYPE_CHECKING:
    Given = TypeVar("Given")
    Stored = TypeVar("Stored")

    class _Converted(Generic[Given, Stored]):
        """Tells type checkers of a field that takes more than it stores, as a size takes 1e4 and stores 10000."""

        def __get__(self, owner: object, kind: type | None = None) -> Stored: ...
        def __set__(self, owner: object, value: Given) -> None: ...

    Whole: TypeAlias = _Converted[float, int]
    WholeOrNone: TypeAlias = _Converted[float | None, int]
    RealOrNone: TypeAlias = _Converted[float | None, float]
    Several: TypeAlias = _Converted[Iterable[Stored], tuple[Stored, ...]]
else:
    Whole, WholeOrNone, RealOrNone = int, int, float
    Several = Sequence


@dataclass(frozen=True, kw_only=True)
class Declared:
    """A field of a model, or of one of its parts. A field that nobody declared has only this much."""

    field: str = ""
    # Files, records and flags use this name, which is the field's unless that would be ambiguous in a flat list.
    setting: str = ""
    default: Any = dataclasses.field(default_factory=lambda: MISSING)
    meaning: str = ""
    # The paper's model has no negative value of it, so a method has to list "negative <setting>" to honour one.
    signed: bool = False


@dataclass(frozen=True, kw_only=True)
class Parameter(Declared):
    """One number. Titles show it by the `words` for its value, or else as `label` or `symbol` = value."""

    domain: Domain
    symbol: str
    label: str = ""
    heading: str = "Model"
    short_flag: str = ""
    words: Mapping[int, str] | None = None

    @functools.cached_property
    def _name_in_messages(self) -> str:
        return self.field if self.setting == self.field else self.setting.replace("_", " ")

    def checked(self, value: Any) -> Any:
        if is_left_out(value, self.default):
            return None
        if self.domain.whole:
            return self.domain.integer(self._name_in_messages, value)
        return self.domain.real(self._name_in_messages, value)


@dataclass(frozen=True, kw_only=True)
class Column(Declared):
    """Many numbers. They have no flag or key, because users give them in a file, which `file_setting` names."""

    file_setting: str


@dataclass(frozen=True, kw_only=True)
class Rows(Declared):
    """An optional table of the type `kind`, whose fields are columns. Users give it in a file."""

    kind: Any
    file_setting: str
    examples: str
    heading: str

    def checked(self, value: Any) -> Any:
        if value is not None and not isinstance(value, self.kind):
            raise InputError(f"{self.field} must be {self.examples}; got {reprlib.repr(value)}.")
        return value


@dataclass(frozen=True, kw_only=True)
class Members(Declared):
    """Several objects with declared fields of their own. Users list them in a model's file, and they have no flag."""


@dataclass(frozen=True, kw_only=True)
class Part(Declared):
    """A choice among `kinds`, each a frozen dataclass with parameters of its own. `heading` groups their flags."""

    kinds: Mapping[str, Any]
    examples: str
    heading: str = "Model"
    in_every_title: bool = False
    # Titles and messages call it this, if not by its setting.
    noun: str = ""
    # By setting: the kind that giving it chooses. Such a part needs no flag of its own.
    chosen_by: Mapping[str, str] = dataclasses.field(default_factory=dict)

    @functools.cached_property
    def _names(self) -> dict[type, str]:
        return {kind: name for name, kind in self.kinds.items()}

    def kind_of(self, value: Any) -> str:
        """The name of the value's own type, or of its nearest ancestor that is one of the kinds."""
        for ancestor in type(value).__mro__:
            if ancestor in self._names:
                return self._names[ancestor]
        raise InputError(f"{self.field} must be {self.examples}; got {reprlib.repr(value)}.")

    def checked(self, value: Any) -> Any:
        self.kind_of(value)
        return value


_CHECKED = (Parameter, Part, Rows)


def declare(declaration: Declared) -> Any:
    """The dataclass field for one of the declarations above."""
    return dataclasses.field(default=declaration.default, metadata={_DECLARATION: declaration})


def fields_of(owner: Any) -> tuple[Declared, ...]:
    """Every field, declared or not, of a model, a part, or the type of either."""
    kind: Any = owner if isinstance(owner, type) else type(owner)
    return _fields_of_type(kind)


@functools.cache
def _fields_of_type(kind: Any) -> tuple[Declared, ...]:
    if kind is NoneType:
        return ()
    found = []
    for field in dataclasses.fields(kind):
        declared = field.metadata.get(_DECLARATION) or Declared(default=field.default)
        found.append(dataclasses.replace(declared, field=field.name, setting=declared.setting or field.name))
    return tuple(found)


class Checked:
    """A base for frozen dataclasses, which checks each declared field and stores its numbers as int or float."""

    def __post_init__(self) -> None:
        for declared in fields_of(self):
            if isinstance(declared, _CHECKED):
                object.__setattr__(self, declared.field, declared.checked(getattr(self, declared.field)))


def check_declarations(model: Any) -> None:
    """Refuses, at import, the declarations that would let a value go unchecked or be recorded as another."""
    owners = {declared.setting: "the model" for declared in fields_of(model)}
    for part in fields_of(model):
        if isinstance(part, Part):
            kinds = list(part.kinds.values())
        elif isinstance(part, Rows):
            kinds = [part.kind]
        else:
            continue
        for kind in kinds:
            for declared in fields_of(kind):
                if isinstance(declared, Parameter) and not issubclass(kind, Checked):
                    raise TypeError(f"{kind.__name__} declares parameters, so it must derive from Checked.")
                owner = owners.setdefault(declared.setting, part.setting)
                if owner != part.setting:
                    raise TypeError(
                        f"{declared.setting} of {kind.__name__} is already a setting of {owner}. "
                        "Give it another name by setting=."
                    )
