"""A user's text as LaTeX that pdflatex compiles without any package, and that reads the same."""

import re
import unicodedata

from samexact.io.escaping import GREEK, printable

# Each entry of the list is a sign, followed by its command in mathematics.
_MATH = {
    **{letter: f"\\{name}" for letter, name in GREEK.items()},
    **{
        entry[0]: entry[1:]
        for entry in r"""
        −- ∕/ ′{}' ″{}'' °{}^\circ √\surd ≤\leq ≥\geq ⩽\leq ⩾\geq ≠\neq ≈\approx ∼\sim ≃\simeq
        ≡\equiv ∝\propto ≪\ll ≫\gg ±\pm ∓\mp ×\times ÷\div ·\cdot ⋅\cdot •\bullet ∗\ast ∞\infty
        ∂\partial ∇\nabla ∆\Delta ∑\Sigma ∏\Pi ∫\smallint ∈\in ⊥\perp ∥\parallel ⊙\odot ⊕\oplus
        ⊗\otimes ⟨\langle ⟩\rangle 〈\langle 〉\rangle →\rightarrow ←\leftarrow ↔\leftrightarrow
        ↑\uparrow ↓\downarrow ⇒\Rightarrow †\dagger ‡\ddagger ℏ\hbar ħ\hbar ℓ\ell ς\varsigma
        ϑ\vartheta ϕ\phi ϱ\varrho Υ\Upsilon οo ½\frac12 ⅓\frac13 ⅔\frac23 ¼\frac14 ¾\frac34
        """.split()  # noqa: SIM905
    },
}
_TEXT = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "`": r"\`{}",
    "−": "$-$",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    **dict(zip("‘’“”‐", ["{`}", "{'}", "{``}", "{''}", "{-}"], strict=True)),
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # At the start of a row, these would be read as arguments of the \\ before it.
    **{character: f"{{{character}}}" for character in "[]*"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    **{
        entry[0]: f"\\{entry[1:]}{{}}"
        for entry in ["ßss", "øo", "ØO", "łl", "ŁL", "æae", "ÆAE", "œoe", "ŒOE", "ıi", "§S"]
    },
}
# Each combining mark's command in text, and in mathematics.
_ACCENTS = {
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0305": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", ""),
    "\u030c": ("v", "check"),
    "\u0327": ("c", ""),
}
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
# TeX would join a pair of these: -- is a dash, '' a quotation mark, and two spaces are one.
_JOINING = re.compile(r"([-', ])(?=\1)")
_WITH_ITS_MARKS = re.compile(".[\u0300-\u036f]*")
_CODE_POINT = "{[}U+"


def for_latex(text: str) -> str:
    """A character that LaTeX's standard fonts lack is given by its code point, as in [U+4E2D]."""
    characters = _WITH_ITS_MARKS.findall(unicodedata.normalize("NFC", printable(text)))
    return _JOINING.sub(r"\1{}", "".join(map(_character, characters)))


def has_code_points(latex: str) -> bool:
    """Whether `for_latex` had to give a character of this result by its code point."""
    return _CODE_POINT in latex


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _MATH:
        return rf"\ensuremath{{{_MATH[character]}}}"
    if character.isascii():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if len(marks) == 1 and marks[0] in _ACCENTS:
        in_text, in_math = _ACCENTS[marks[0]]
        if base.isascii() and base.isalpha():
            return f"\\{in_text}{{{base}}}"
        if base in _MATH and in_math:
            return rf"\ensuremath{{\{in_math}{{{_MATH[base]}}}}}"
    if not marks:
        # Unicode knows the plain form of a subscript, of a ligature and of the micro sign.
        kind = unicodedata.decomposition(base).partition(" ")[0]
        plain = unicodedata.normalize("NFKC", base)
        if kind in _SCRIPTS:
            return f"{_SCRIPTS[kind]}{{{for_latex(plain)}}}"
        if kind in ("<compat>", "<font>", "<wide>"):
            return for_latex(plain)
    return "".join(f"{_CODE_POINT}{ord(part):04X}{{]}}" for part in character)
