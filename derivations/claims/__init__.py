"""The kinds of claim. Each computes its verdict from the text that it shows as printed."""

from derivations.claims.accuracy import ACCURATE, HIGHLY, Accuracy
from derivations.claims.base import Claim, Correction, Reading, Slip
from derivations.claims.conjecture import Conjecture
from derivations.claims.identity import Identity
from derivations.claims.number import Number
from derivations.claims.order import Constant, Order
from derivations.claims.relation import Addition, Relation

__all__ = [
    "ACCURATE",
    "HIGHLY",
    "Accuracy",
    "Addition",
    "Claim",
    "Conjecture",
    "Constant",
    "Correction",
    "Identity",
    "Number",
    "Order",
    "Reading",
    "Relation",
    "Slip",
]
