"""The numbered equations, and why some have nothing to check."""

_COUNTS = {"2": 3, "3": 21, "4": 41, "5": 6, "6": 5, "A": 21, "B": 16, "C": 2, "D": 82, "E": 4}
EQUATIONS = tuple(f"{section}.{number}" for section, count in _COUNTS.items() for number in range(1, count + 1))

UNCHECKED = {
    "2.1": "defines σ and v",
    "3.1": "defines W, by the theorem of Kesten and Stigum that the paper cites",
    "3.11": "defines W_n⁺",
    "3.17": "defines a for real times",
    "4.7": "defines s̃",
    "4.8": "defines t̄fix; the values printed for it are checked",
    "4.19": "is an assumption",
    "4.20": "defines ν",
    "6.2": "is the breeder's equation, which the paper cites",
    "A.13": "defines W_n⁺, as (3.11) does",
    "B.10": "repeats (4.8)",
    "C.1": "is the premise of (4.16) and (4.17), whose accuracy is measured",
    "D.1": "defines a^∞",
    "D.20": "defines D_V",
    "D.21": "defines I_V",
    "D.26": "splits an integral at T_ε",
    "D.41": "chooses ε",
    "D.64": "defines R",
    "E.1": "defines τ̃",
    "E.2": "is the premise of (E.4), whose accuracy is measured",
    "E.3": "defines E[S]",
}
