"""The facts that a proof may use, by what each rests on."""

import re
from dataclasses import dataclass

from derivations.proving.givens import GIVENS

Steps = tuple[tuple[str, "Proof"], ...]  # statements that the computer must prove, each with its own proof


def _in_generation(text: str, generation: str) -> str:
    if generation not in ("n", "[t]"):
        raise ValueError(f"a generation is n or [t], as it must be whole; got {generation}")
    return re.sub(r"\bn\b", generation, text)


@dataclass(frozen=True)
class Lemma:
    """A fact about a quantity that has no closed form, whose last step is in words.

    Each of `steps` is proved by the computer. `reason` says how they add up to `conclusion`, by integrating, say. That
    is for a reader to check, so the proof is labelled, and the conclusion is sampled too.
    """

    conclusion: str
    reason: str
    steps: Steps = ()


@dataclass(frozen=True)
class Given:
    """One of the closed list `GIVENS`."""

    name: str
    generation: str = "n"

    steps = ()

    @property
    def conclusion(self) -> str:
        fact, _ = GIVENS[self.name]
        return _in_generation(fact, self.generation)

    @property
    def reason(self) -> str:
        _, source = GIVENS[self.name]
        return source


@dataclass(frozen=True)
class Proved:
    """A statement that the computer proves first."""

    conclusion: str
    proof: "Proof"

    reason = "It is proved above."

    @property
    def steps(self) -> Steps:
        return ((self.conclusion, self.proof),)


@dataclass(frozen=True)
class Induction:
    """For Poisson offspring, survival to the generation n is at most `bound` at w = `first`·`rate`^n.

    By (3.9), survival u starts at 1 and becomes 1 − e^(−σu). The base, the step and the conclusion are all made from
    the three expressions, so nothing is left to words.
    """

    bound: str
    first: str
    rate: str

    reason = "By induction on (3.9). Above are the range of w, the base, the monotony of the map, and the step."

    def _bound_at(self, w: str) -> str:
        return re.sub(r"\bw\b", f"({w})", self.bound)

    @property
    def conclusion(self) -> str:
        w = f"({self.first})*({self.rate})^n"
        return f"1 - Pext(n) ≤ {self._bound_at(w)}"

    @property
    def steps(self) -> Steps:
        # As y and z range over the positive numbers, this solves (3.7) for every σ, and w takes each value in (0, 1).
        poisson = "Psur = 1 - exp(-y), σ = y/(1 - exp(-y))"
        next_w = f"({self.rate})*w"
        range_of_w = f"exp(-σ*Psur) = Pext and 0 < {self.first} < 1 and 0 < {self.rate} ≤ 1 where {poisson}"
        base = f"1 ≤ {self._bound_at(self.first)} where {poisson}"
        monotony = "derivative(1 - exp(-σ*u), u) > 0"
        step = f"1 - exp(-σ*({self.bound})) ≤ {self._bound_at(next_w)} where w = z/(y + z), {poisson}"
        return tuple((statement, Proof()) for statement in (range_of_w, base, monotony, step))


Fact = Lemma | Given | Proved | Induction


@dataclass(frozen=True)
class Proof:
    """What a proof needs to be told.

    `changes` names new variables, as in "r = s*ᾱ*τ". `cuts` gives a variable and values at which to split its range,
    so that ball arithmetic can take the middle and calculus the tails.
    """

    lemmas: tuple[Fact, ...] = ()
    changes: tuple[str, ...] = ()
    cuts: tuple[str, ...] = ()

    @property
    def has_step_in_words(self) -> bool:
        for fact in self.lemmas:
            if isinstance(fact, Lemma) or any(proof.has_step_in_words for _, proof in fact.steps):
                return True
        return False
