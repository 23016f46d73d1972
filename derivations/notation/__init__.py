"""The notation in which the ledger transcribes the paper.

One text is displayed, evaluated and proved, so what a reader sees as printed is what was checked.

>>> from derivations.notation.parsing import parse
>>> from derivations.notation.typesetting import TEXT
>>> TEXT.statement(parse("-ln(1 - 2*r) < 3*r if r < 1/4 where r = s*ᾱ*τ"))
'−ln(1 − 2r) < 3r if r < 1/4, where r = sᾱτ'
"""
