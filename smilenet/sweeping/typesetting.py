"""A table as Markdown or LaTeX. Whatever its entries hold stays text."""

import re
import unicodedata
from collections.abc import Callable

from smilenet.sweeping.comparison import Table
from wire.names import printable

_SYMBOLS = {
    "±": "pm",
    "≤": "leq",
    "≥": "geq",
    "≠": "neq",
    "≈": "approx",
    "∞": "infty",
    "→": "to",
    "√": "surd",
    "∑": "sum",
    "∈": "in",
    "≪": "ll",
    "≫": "gg",
    "∝": "propto",
    "⋆": "star",
    "\N{SCRIPT SMALL L}": "ell",
    "\N{GREEK LUNATE EPSILON SYMBOL}": "epsilon",
    "\N{GREEK PHI SYMBOL}": "phi",
}
_IN_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # At a row's start, these would belong to the line break before it.
    **{sign: f"{{{sign}}}" for sign in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{sign: f"$\\{name}$" for sign, name in _SYMBOLS.items()},
    "\N{MINUS SIGN}": "$-$",
    # pdfLaTeX has Greek only in formulas, and only the letters that are unlike Latin ones.
    **{
        letter: f"$\\{name.replace('lamda', 'lambda')}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
        for name in [unicodedata.name(letter).split()[-1].lower()]
    },
    **{
        letter: f"$\\{name.replace('Lamda', 'Lambda')}$"
        for letter in "ΓΔΘΛΞΠΣΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].title()]
    },
}


def markdown(table: Table) -> str:
    def line(entries: list[str]) -> str:
        texts = (re.sub(r"[\\`*_\[\]<>|~$&]", r"\\\g<0>", printable(text)) for text in entries)
        return f"| {' | '.join(texts)} |\n"

    rule = ["---"] * table.left + ["---:"] * (len(table.header) - table.left)
    return "".join(map(line, [table.header, rule, *table.rows]))


def latex(table: Table) -> str:
    """A bare `tabular`, which needs no package."""

    def line(entries: list[str]) -> str:
        return " & ".join(map(_latex_text, entries)) + r" \\"

    columns = "l" * table.left + "r" * (len(table.header) - table.left)
    body = [r"\hline", line(table.header), r"\hline", *map(line, table.rows), r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}", ""])


def _latex_text(text: str) -> str:
    escaped = "".join(map(_latex_letter, printable(text)))
    # A minus is longer than a hyphen, and two hyphens would be set as one dash.
    return re.sub(r"^-(?=\d)", "$-$", re.sub(r"-(?=-)", "-{}", escaped))


def _latex_letter(letter: str) -> str:
    kind = unicodedata.decomposition(letter).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        plain = _latex_text(unicodedata.normalize("NFKC", letter))
        return rf"\text{kind.strip('<>')}script{{{plain}}}"
    return _IN_LATEX.get(letter, letter)


FORMATS: dict[str, Callable[[Table], str]] = {"markdown": markdown, "latex": latex}
