"""Observables, which are functions of a result: ratios such as 4/2, 0,4/0,2, p4/p2 or B1p1/B2."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from samexact.core.cost import estimate
from samexact.core.propagation import Covariance, ratio_gradient, variance
from samexact.cost import enforce_seconds
from samexact.errors import InputError, excerpt, located
from samexact.indices import Index, index_text
from samexact.numbers import Number, Rational
from samexact.numbers.duals import Dual
from samexact.pipeline.steps import Chain, Conservation, Result

_BY_POSITION = r"[0-9]{1,9}(?:,[0-9]{1,9})*"
# With one quantity, a cumulant's letter may stand for the quantity's name.
_BY_SYMBOL = r"(?i)(?:C|K|kappa|chi|κ|χ)_?([0-9]{1,9})"
_LONGEST = 400


class Ratio(NamedTuple):
    """The indices of two results, and the text of their ratio in the output."""

    top: Index
    bottom: Index
    text: str


@lru_cache(maxsize=1024)
def read_ratio(text: str, names: tuple[str, ...]) -> Ratio:
    """`names` are those of the quantities that index the results."""
    sides = [",".join(map(str.strip, side.split(","))) for side in text.split("/")]
    if len(sides) > 2 and "," in text:
        raise InputError(f"`ratio` takes one ratio, not {excerpt(text)}; repeat it for each")
    if len(sides) != 2 or len(text) > _LONGEST or not all(sides):
        raise _refusal(text, names)
    if all(re.fullmatch(_BY_POSITION, side) for side in sides):
        top, bottom = (tuple(map(int, side.split(","))) for side in sides)
        if not len(top) == len(bottom) == len(names):
            raise InputError(
                f"`ratio='{text}'`: each side needs one order for each of {', '.join(names)}; "
                f"or give the names, as in {names[-1]}4/{names[-1]}2"
            )
        return Ratio(top, bottom, f"{index_text(top)}/{index_text(bottom)}")
    by_name = [_named_index(side, names) for side in sides]
    if by_name[0] and by_name[1]:
        return Ratio(by_name[0], by_name[1], "/".join(sides))
    by_symbol = [re.fullmatch(_BY_SYMBOL, side) for side in sides]
    if len(names) == 1 and by_symbol[0] and by_symbol[1]:
        return read_ratio(f"{by_symbol[0][1]}/{by_symbol[1][1]}", names)
    raise _refusal(text, names)


def _named_index(side: str, names: Sequence[str]) -> Index | None:
    """Case matters only where it tells names apart."""
    for text, known in ((side, names), (side.lower(), [name.lower() for name in names])):
        found = list(islice(_readings(text, known, {}), 2))
        if len(found) > 1:
            raise InputError(
                f"`ratio`: {excerpt(side)} can be read in two ways with the names "
                f"{', '.join(names)}; give the orders by position, as in 0,4/0,2"
            )
        if found:
            return found[0]
    return None


def _readings(text: str, names: Sequence[str], orders: dict[int, int]) -> Iterator[Index]:
    """Every way to cut `text` into names, each used once and followed by its order."""
    if not text:
        yield tuple(orders.get(place, 0) for place in range(len(names)))
    for place, name in enumerate(names):
        factor = re.match(rf"{re.escape(name)}([0-9]{{1,9}})(?![0-9]) *", text)
        if factor and place not in orders:
            yield from _readings(text[factor.end() :], names, orders | {place: int(factor[1])})


def _refusal(text: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"`ratio` is written 4/2, or 0,4/0,2 for two quantities, or by name as in "
        f"{names[-1]}4/{names[-1]}2, not {excerpt(text)}; the results are of {', '.join(names)}"
    )


def require_results(ratio: Ratio, chain: Chain) -> None:
    """Refuse a ratio of cumulants that the chain will not yield."""
    problem = chain.conservation.problem
    with located(f"`ratio='{ratio.text}'`"):
        for index in (ratio.top, ratio.bottom):
            if not 1 <= sum(index) <= problem.order:
                raise InputError(
                    f"there is no result of order {sum(index)}; they go up to order {problem.order}"
                )
            if sum(index) == 1 and index not in problem.given_means():
                name = problem.observed_names[index.index(1)]
                raise InputError(f"the input does not give the mean of {name}")


class Observed(NamedTuple):
    """None stands for a value that does not exist, or a variance that is not known."""

    value: Rational | None
    variance: Rational | None = None
    note: str = ""


def observe(ratios: Sequence[Ratio], result: Result, chain: Chain) -> list[Observed]:
    """Evaluate each ratio. At α = 0 or 1, where it is often 0/0, give its limit."""
    values, problem = result.values, chain.conservation.problem
    duals = result.duals() if result.covariance is not None else {}
    near: list[Result] = []
    found = []
    for ratio in ratios:
        top, bottom, text = ratio
        limit = None
        if values[bottom]:
            spread = _variance(duals[top], duals[bottom], result.covariance) if duals else None
            limit = Observed(values[top] / values[bottom], spread)
        elif not values[top] and problem.form.is_uniform and problem.alpha in (0, 1):
            near = near or _results_beside(chain, ratios)
            limit = _limit(ratio, near, result.covariance)
        found.append(
            limit or Observed(None, note=f"{text} has a zero denominator; its cells are empty")
        )
    return found


def _variance(top: Dual, bottom: Dual, covariance: Covariance | None) -> Rational | None:
    if covariance is None or not bottom.value:
        return None
    return variance(ratio_gradient(top.value, top.slopes, bottom.value, bottom.slopes), covariance)


def _results_beside(chain: Chain, ratios: Sequence[Ratio]) -> list[Result]:
    """Solve at α, α + 1, α + 2, …, from which the results follow as polynomials in α.

    A cumulant of order n has degree n in α, with or without finite-size terms and participants.
    So n + 1 values fix it, even outside [0, 1].
    """
    degree = max(sum(index) for ratio in ratios for index in (ratio.top, ratio.bottom))
    problem = chain.conservation.problem
    cost = estimate(problem)._replace(order=degree)
    enforce_seconds(
        (degree + 1) * (cost.with_jacobian() if chain.given.covariance else cost).seconds
    )
    lowered = Conservation(problem._replace(order=degree))
    return [
        chain._replace(conservation=lowered.at(problem.alpha + step)).run()
        for step in range(degree + 1)
    ]


def _limit(ratio: Ratio, near: Sequence[Result], covariance: Covariance | None) -> Observed | None:
    """Apply l'Hôpital's rule: divide the coefficients of the denominator's lowest power."""
    above, below = (_interpolate([each.values[n] for each in near]) for n in ratio[:2])
    power = next((k for k, coefficient in enumerate(below) if coefficient), None)
    if power is None or any(above[:power]):
        return None
    value, spread = above[power] / below[power], None
    if covariance is not None:
        above, below = (_interpolate([each.duals()[n] for each in near]) for n in ratio[:2])
        # If a lower power is nonzero within the errors, it takes over and the limit jumps.
        if not any(
            x.value or variance(x.slopes, covariance) for x in (*above[:power], *below[:power])
        ):
            spread = _variance(above[power], below[power], covariance)
        if spread is None:
            jump = "and its limit has no error, since it jumps within the errors"
            return Observed(value, None, f"{ratio.text} is 0/0, {jump}")
    return Observed(value, spread, f"{ratio.text} is 0/0, so its limit in alpha is given")


def _interpolate(samples: list[Number]) -> list[Number]:
    """The coefficients, lowest first, of the polynomial with these values at 0, 1, 2, …."""
    differences = []
    for k in range(1, len(samples) + 1):
        differences.append(samples[0])
        samples = [(b - a) * Rational(1, k) for a, b in pairwise(samples)]
    coefficients: list[Number] = []
    for node, difference in reversed(list(enumerate(differences))):
        pairs = zip([difference, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [shifted - kept * node for shifted, kept in pairs]
    return coefficients
