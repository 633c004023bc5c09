"""Text to exact numbers."""

import re
from collections.abc import Sequence

from gmpy2 import is_square, isqrt, mpz

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.numbers import Rational

Measurement = tuple[Rational, Rational | None]
ErrorSizes = tuple[Rational, Rational]  # Upward and downward; neither is negative.

_PLAIN = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eEdD]([+-]?[0-9]++))?")

# The rarer forms are left for `re` to compile on first use, which keeps start-up short.
_MANTISSA = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)"
_FRACTION = r"([+-]?[0-9]++) ?/ ?([0-9]++)"
_MATHEMATICA = rf"([+-]?{_MANTISSA})(?:``?(?:-?{_MANTISSA})?)?(?:\*\^([+-]?[0-9]++))?"
_FORTRAN = r"([+-]?[0-9]?\.[0-9]++)([+-][1-9][0-9]{2})"  # It drops the E of exponents past 99.
# A power that has lost both its caret and its sign, as in 1.2×103, is left to be refused.
_TYPESET = r"(?:[×x*·⋅]|\\times|\\cdot) ?10(?:\^|\*\*|(?=-))([+-]?[0-9]++|\{[+-]?[0-9]++\})"
_IN_BRACKETS = rf"([+-]?{_MANTISSA})([eEdD][+-]?[0-9]++)? ?\(({_MANTISSA})\) ?(.*)"
_SHORT = r"-?[0-9]{1,40}+(?:\.[0-9]{1,40}+)?+(?:[eE][+-]?[0-9]{1,2}+)?+"
_SHORT_BRACKETS = r"-?[0-9]{1,40}+(?:\.[0-9]{1,40}+)?+\([0-9]{1,40}+\)"
_SIZE = rf"{_MANTISSA}(?:[eEdD][+-]?[0-9]++)?(?: ?%)?"
# ± 0.1, or the two sides of +0.1 -0.2, +0.1/-0.2 or ^{+0.1}_{-0.2}, in either sequence.
_ERROR_TERM = (
    rf" ?± ?({_SIZE})"
    rf"|(?: ?[_^]\{{?| )([+-])({_SIZE})\}}?[,/]? ?[_^]?\{{?(?!\2)[+-]({_SIZE})\}}?"
)
_ERROR_TAG = r"(?i) ?_?[({]?(?:\\(?:mathrm|text|rm) ?\{?)?(?<!D)(?:stat|syst?)\b\.?\}?[)}]?"
_ROOT_DIGITS = 40
_MOST_ERRORS = 1000
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_LOOKALIKES = str.maketrans("−–‒‐‑﹣－＋．０１２３４５６７８９", "-------+.0123456789")
_TEN = mpz(10)


def parse_number(text: str) -> Rational:
    """The exact value of an integer, a decimal or `p/q`."""
    value = _number(_tidy(text))
    if value is None:
        raise _refusal(text)
    return value


def parse_short_decimals(texts: Sequence[str]) -> list[Rational] | None:
    """Many numbers at once, if each is a short plain decimal such as -1.5e-3. Otherwise None."""
    return list(map(Rational, texts)) if _all_match(_SHORT, texts) else None


def parse_short_brackets(texts: Sequence[str]) -> tuple[list[Rational], list[Rational]] | None:
    """Many values and their errors at once, if each is as short and plain as -0.3736(126)."""
    if not _all_match(_SHORT_BRACKETS, texts):
        return None
    parts = "".join(texts).replace("(", " ").replace(")", " ").split()
    values, powers = parts[::2], [_TEN**places for places in range(41)]
    scales = [powers[len(value.partition(".")[2])] for value in values]
    return list(map(Rational, values)), list(map(Rational, map(int, parts[1::2]), scales))


def _all_match(pattern: str, texts: Sequence[str]) -> bool:
    joined = "\n".join(texts) + "\n"
    return joined.count("\n") == len(texts) and bool(re.fullmatch(rf"(?:{pattern}\n)++", joined))


def parse_measurement(text: str) -> Measurement:
    """A value, and its error if it has one. Several errors are combined by `in_quadrature`."""
    value, sizes = parse_with_errors(text)
    return value, in_quadrature(sizes)[0] if sizes else None


def parse_with_errors(text: str) -> tuple[Rational, list[ErrorSizes]]:
    """A value and each of its errors, from `0.3736(126)`, `1.5 ± 0.1 ± 2%` or `1.5 +0.1 -0.2`."""
    if plain := _PLAIN.fullmatch(text):
        return _decimal(plain), []
    tidy = _tidy(text)
    if "(" not in tidy and (exact := _number(tidy)) is not None:
        return exact, []
    value, error = map(_number, _value_and_error(tidy.strip("$")))
    if value is None or error is None:
        if several := _several_errors(tidy):
            return several
        raise _refusal(text)
    if error < 0:
        raise InputError(f"{excerpt(text)} has a negative error")
    return value, [(error, error)]


def parse_error(text: str, value: Rational) -> Rational:
    """An error of `value` that stands by itself: a number, or a percentage such as `2%`."""
    if text.endswith("%"):
        return parse_number(text[:-1]) * abs(value) / 100
    return parse_number(text)


def in_quadrature(sizes: Sequence[ErrorSizes]) -> tuple[Rational, Rational]:
    """The total error and its square. An asymmetric error counts with the mean of its sizes.

    The square is exact. So is the error if it is rational; otherwise it has 40 digits or more.
    """
    square = sum((((up + down) / 2) ** 2 for up, down in sizes), Rational())
    product = square.numerator * square.denominator  # √(p/q) = √(pq)/q
    scale = 1 if is_square(product) else _TEN**_ROOT_DIGITS
    return Rational(isqrt(product * scale**2), square.denominator * scale), square


def _tidy(text: str) -> str:
    """With single ASCII blanks, ASCII signs and digits, and a caret for raised digits."""
    # An error may stand beside a value, and a fraction has two parts.
    limits.enforce("the length of a number", len(text), 4 * limits.DIGITS)
    text = " ".join(text.replace(r"\left(", "(").replace(r"\right)", ")").split())
    if text.isascii():
        return text
    raised = re.sub("[⁰¹²³⁴-⁹⁺⁻]+", r"^\g<0>", text)
    return raised.translate(_SUPERSCRIPTS).translate(_LOOKALIKES)


def _number(text: str) -> Rational | None:
    if plain := _PLAIN.fullmatch(text):
        return _decimal(plain)
    if fraction := re.fullmatch(_FRACTION, text):
        numerator, denominator = map(_integer, fraction.groups())
        if not denominator:
            raise InputError(f"{excerpt(text)} divides by zero")
        return Rational(numerator, denominator)
    for form in (_MATHEMATICA, _FORTRAN, rf"([+-]?{_MANTISSA}) ?{_TYPESET}"):
        if parts := re.fullmatch(form, text):
            return _number(f"{parts[1]}e{(parts[2] or '0').strip('{}')}")
    return None


def _decimal(plain: re.Match[str]) -> Rational:
    sign, whole, decimals, exponent = plain.groups()
    power = -len(decimals)
    if exponent:
        written = _integer(exponent)
        if abs(written) > limits.EXPONENT:
            what = f"the size of the exponent of {excerpt(plain[0])}"
            limits.enforce(what, int(abs(written)), limits.EXPONENT)
            if abs(written) > 10**9:  # GMP would end the process rather than raise.
                raise InputError(f"{excerpt(plain[0])} has too many digits for any exact value")
        power += written
    figures = _integer(sign + whole + decimals)
    return Rational(figures, _TEN**-power) if power < 0 else Rational(figures * _TEN**power)


def _integer(figures: str) -> mpz:
    if len(figures) > limits.DIGITS:
        limits.enforce("the number of digits of a value", len(figures.lstrip("+-")), limits.DIGITS)
    return mpz(figures, 10)


def _value_and_error(text: str) -> tuple[str, str]:
    """The two as numbers in their own right. Where there is no error, its text is empty."""
    if bracketed := re.fullmatch(_IN_BRACKETS, text):
        value, before, error, after = bracketed.groups("")
        if "." in error and before:  # 1.2e3(0.4) does not say whether the power scales the error.
            return text, ""
        if "." not in error:  # It counts in the last place of the value.
            places = len(value.partition(".")[2])
            error = error.zfill(places + 1)
            error = f"{error[: len(error) - places]}.{error[len(error) - places :]}"
        return _scaled(value, error, before + after)
    text = text.replace("+/-", "±").replace("+-", "±").replace(r"\pm", "±")
    if common := re.fullmatch(rf"\( ?([+-]?{_MANTISSA}) ?± ?({_MANTISSA}) ?\) ?(.*)", text):
        return _scaled(*common.groups())
    value, _, error = text.partition("±")
    if re.search(_TYPESET, error) and not re.search(_TYPESET, value):
        raise InputError(
            f"{excerpt(text)} does not say whether the power of ten scales the value too; "
            "add brackets, or give each part its own"
        )
    return value.strip(), error.strip()


def _several_errors(text: str) -> tuple[Rational, list[ErrorSizes]] | None:
    """A value and its errors, from a text such as 1.5 ± 0.1 (stat) +0.2 -0.3; or else None."""
    text = re.sub(_ERROR_TAG, "", text.strip("$"))
    text = text.replace("+/-", "±").replace("+-", "±").replace(r"\pm", "±").replace("PCT", "%")
    if "(DSYS=" in text and text.endswith(")"):  # HEPData's old (DSYS=0.2:lumi,DSYS=+0.2,-0.1).
        text, _, listed = text[:-1].partition("(DSYS=")
        for part in listed.split("DSYS="):
            size = part.partition(":")[0].strip(", ")
            text = text.rstrip() + (f" {size}" if "," in size else f" ± {size.lstrip('±+')}")
    # In 10 ± 0.3 (0.4) the brackets hold a second error. Without its point, its unit is unclear.
    text = re.sub(rf"(± ?{_MANTISSA}) ?\((?=[0-9]*+\.)({_MANTISSA})\)$", r"\1 ± \2", text)
    if brackets := re.fullmatch(rf"([+-]?{_MANTISSA})((?: ?\({_MANTISSA}\))++) ?(.*)", text):
        errors = re.findall(_MANTISSA, brackets[2])
        pairs = [_value_and_error(f"{brackets[1]}({error}){brackets[3]}") for error in errors]
        head, sides = pairs[0][0], [(error, error) for _, error in pairs]
    else:
        power = ""
        if common := re.fullmatch(r"\( ?([^()eEdD%]*[0-9.}]) ?\) ?(.*)", text):
            text, power = common.groups()
        head = re.split(r" ?(?:±|[_^]\{?[+-])| [+-]", text, maxsplit=1)[0]
        rest = text[len(head) :]
        if not rest or re.sub(_ERROR_TERM, "", rest):
            return None
        sides = [
            (_scaled(head, both or up, power)[1], _scaled(head, both or down, power)[1])
            for both, _, up, down in re.findall(_ERROR_TERM, rest)
        ]
        head += power
    if not all(map(all, sides)) or (value := _number(head)) is None:
        return None
    limits.enforce("the number of errors of one value", len(sides), _MOST_ERRORS)
    return value, [(parse_error(up, value), parse_error(down, value)) for up, down in sides]


def _scaled(value: str, error: str, power: str) -> tuple[str, str]:
    """Both with `power` appended. If that is no power of ten, the error comes back empty."""
    if power and not re.fullmatch(rf"(?:[eEdD]|\*\^)[+-]?[0-9]++|{_TYPESET}", power):
        return value, ""
    return value + power, error + power


def _refusal(text: str) -> InputError:
    hint = ""
    if re.fullmatch(r"[+-]?[0-9]++,[0-9]++", text):
        hint = "; write it with a decimal point"
    elif text.strip("+-").lower() in ("nan", "inf", "infinity"):
        return InputError(f"{excerpt(text)} is not a finite number")
    return InputError(f"{excerpt(text)} is not a number{hint}")
