"""The paper's names for things, and sympy's printers taught to use them."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

_GREEK = {
    "alphabar": "ᾱ",
    "alpha": "α",
    "beta": "β",
    "delta": "δ",
    "nu": "ν",
    "rho": "ρ",
    "sigma": "σ",
    "tau": "τ",
    "Theta": "Θ",
}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789m+", "₀₁₂₃₄₅₆₇₈₉ₘ₊")
# Brackets with no fraction, integral or other stretched bracket inside them need not stretch.
_LOW_BRACKETS = re.compile(r"\\left\(((?:(?!\\left|\\frac|\\int).)*?)\\right\)")
_LATEX: dict[str, str] = {}


def quantity(name: str, in_latex: str) -> sp.Symbol:
    _LATEX[name] = in_latex
    return sp.Symbol(name, positive=True)


def function(name: str, in_latex: str) -> sp.FunctionClass:
    _LATEX[name] = in_latex
    return sp.Function(name)


SURVIVAL = quantity("Psur", r"P_{\mathrm{sur}}")
FIXING = function("Pfix", r"P_{\mathrm{fix}}")
FIXATION_TIME = function("tfix", r"t_{\mathrm{fix}}")
LOSS_TIME = function("tloss", r"t_{\mathrm{loss}}")
DENSITY = function("f", "f")
MOMENT = sp.Function("moment")  # of the effects, written with its order as an index


def _outermost(integral: sp.Integral) -> tuple[sp.Expr, ...]:
    """The integrand, the variable and the limits."""
    *inner, outer = integral.limits
    integrand = sp.Integral(integral.function, *inner) if inner else integral.function
    return integrand, *outer


class _Latex(LatexPrinter):
    def _print(self, expr: Any, **settings: Any) -> str:
        # Euler's constant needs an index to tell it from the function γ of (4.1c). It is caught here because sympy
        # lets it print itself, without calling a method of the printer.
        return r"\gamma_{\mathrm{E}}" if expr is sp.EulerGamma else super()._print(expr, **settings)

    def _call(self, name: str, argument: sp.Expr, exp: str | None) -> str:
        call = rf"{name}\left({self._print(argument)}\right)"
        return call if exp is None else f"{call}^{{{exp}}}"

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return _LATEX.get(expr.name) or super()._print_Symbol(expr, style)

    def _print_AppliedUndef(self, expr: sp.Expr, exp: str | None = None) -> str:
        if expr.func == MOMENT:
            return rf"\alpha_{{{self._print(expr.args[0])}}}"
        return self._call(_LATEX[expr.name], expr.args[0], exp)

    def _print_log(self, expr: sp.Expr, exp: str | None = None) -> str:
        return self._call(r"\ln", expr.args[0], exp)

    def _print_Ei(self, expr: sp.Expr, exp: str | None = None) -> str:
        return self._call(r"\mathrm{Ei}", expr.args[0], exp)

    def _print_expint(self, expr: sp.Expr, exp: str | None = None) -> str:
        return self._call(f"E_{{{expr.args[0]}}}", expr.args[1], exp)

    def _print_Integral(self, expr: sp.Integral) -> str:
        body, variable, low, high = map(self._print, _outermost(expr))
        integrand = rf"\left({body}\right)" if expr.function.is_Add else body
        return rf"\int_{{{low}}}^{{{high}}} {integrand} \, d{variable}"


class _Plain(StrPrinter):
    def _print_Symbol(self, expr: sp.Symbol) -> str:
        name, _, index = expr.name.partition("_")
        return _GREEK[name] + index.translate(_LOWERED) if name in _GREEK else expr.name

    def _print_AppliedUndef(self, expr: sp.Expr) -> str:
        if expr.func == MOMENT:
            return "α" + self._print(expr.args[0]).replace(" ", "").translate(_LOWERED)
        return super()._print_Function(expr)

    def _print_log(self, expr: sp.Expr) -> str:
        return f"ln({self._print(expr.args[0])})"

    def _print_exp(self, expr: sp.Expr) -> str:
        return "e^" + self.parenthesize(expr.args[0], PRECEDENCE["Pow"])

    def _print_expint(self, expr: sp.Expr) -> str:
        return f"E{expr.args[0]}({self._print(expr.args[1])})"

    def _print_Pow(self, expr: sp.Expr, rational: Any = False) -> str:
        if expr.exp.is_Integer and expr.exp < -1:
            return "1/" + super()._print_Pow(1 / expr)
        return super()._print_Pow(expr, rational)

    def _print_EulerGamma(self, expr: sp.Expr) -> str:
        return "γ_E"

    def _print_Pi(self, expr: sp.Expr) -> str:
        return "π"

    def _print_Infinity(self, expr: sp.Expr) -> str:
        return "∞"

    def _print_Integral(self, expr: sp.Integral) -> str:
        body, variable, low, high = map(self._print, _outermost(expr))
        integrand = f"({body})" if expr.function.is_Add else body
        return f"∫[{low}, {high}] {integrand} d{variable}"

    def parenthesize(self, item: sp.Expr, level: int, strict: bool = False) -> str:
        return f"({self._print(item)})" if isinstance(item, sp.Integral) else super().parenthesize(item, level, strict)


def latex(expression: sp.Expr) -> str:
    text = _Latex().doprint(expression)
    # Each pass reaches only the innermost brackets.
    while _LOW_BRACKETS.search(text):
        text = _LOW_BRACKETS.sub(r"(\1)", text)
    return text


def plain(expression: sp.Expr) -> str:
    text = re.sub(r"\*\*(\d+)", lambda power: power[1].translate(_RAISED), _Plain().doprint(expression))
    # A star that ends a name, as in V_G*, is no product.
    return re.sub(r"\*(?=\S)", "·", text.replace("**", "^")).replace("-", "−")
