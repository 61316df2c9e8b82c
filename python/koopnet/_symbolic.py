"""Equations as SymPy expressions."""

from collections.abc import Sequence

import sympy


def _sign(value: sympy.Expr) -> sympy.Expr:
    return 2 * sympy.Heaviside(value, 1) - 1


def _truncated(value: sympy.Expr) -> sympy.Expr:
    return sympy.sign(value) * sympy.floor(abs(value))


# The functions of formulas that SymPy lacks, or defines otherwise.
_FUNCTIONS = {
    "abs": sympy.Abs,
    "cbrt": lambda value: sympy.real_root(value, 3),
    "ceil": sympy.ceiling,
    "fract": lambda value: value - _truncated(value),
    "log2": lambda value: sympy.log(value, 2),
    "log10": lambda value: sympy.log(value, 10),
    "round": lambda value: sympy.sign(value) * sympy.floor(abs(value) + sympy.S.Half),
    "signum": _sign,
    "trunc": _truncated,
}


def expressions(texts: Sequence[str | None], names: Sequence[str]) -> dict[str, sympy.Expr]:
    """The native code's texts name nodes by position, so that no name is ever read as code."""

    def state(position: int, delay: int) -> sympy.Symbol:
        return sympy.Symbol(f"{names[position]}[k-{delay}]" if delay else names[position])

    known = _FUNCTIONS | {"state": state, "t": sympy.Symbol("time" if "t" in names else "t")}
    return {name: sympy.sympify(text, known) for name, text in zip(names, texts, strict=True) if text}
