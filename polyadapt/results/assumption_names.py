"""The names in a result of `assumptions`."""

QUANTITIES = ("response", "variance", "segregating")
ABSENT = "not in your model"

APPROXIMATION = "paper's approximation"
PAPER = "paper's model"
SIGNS = "with both signs"
DOMINANCE = "with dominance"
STANDING = "with standing variation"
HISTORY = "with history"
LINKAGE = "with linkage"
FITNESS = "with other fitness"
ALL_BUT_LINKAGE = "all but linkage"
ALL = "all together"
