"""The Python interface to derivatives, errors and stability."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from samexact import limits
from samexact.core import propagation
from samexact.core.correction import Given, problem_from
from samexact.core.cost import estimate
from samexact.core.jacobian import Jacobian, jacobian
from samexact.core.methods import solve
from samexact.core.problem import InputKey
from samexact.cumulants import Cumulants, read_index
from samexact.errors import InputError, SingularError, excerpt, located
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.numbers.conversion import read_rational, to_fraction
from samexact.stability import precision as stability


class Study:
    """One problem with rational input, and how its results respond to errors and to rounding.

    Give `inside` and `outside` as for `correct`, or `chi` and `alpha` as for `correct_uniform`,
    or `kappa` as for `correct_general`. An input is named by its column and key: ("in", 2),
    ("out", (2, 0)), ("chi", 4), ("kappa", (1, 1)).

    >>> study = Study({2: 30, 3: 30}, {2: 70, 3: 70})
    >>> study.jacobian[2]["in", 2], study.condition[2]
    (Fraction(49, 100), Fraction(1, 1))
    """

    def __init__(
        self,
        inside: Given | None = None,
        outside: Given | None = None,
        order: int | None = None,
        *,
        chi: Given | None = None,
        alpha: Any = None,
        volume: Any = None,
        kappa: Given | None = None,
        conserved: int = 1,
        missing_zero: bool = False,
    ) -> None:
        given = {"in": inside, "out": outside, "chi": chi, "kappa": kappa}
        columns = {column: values for column, values in given.items() if values is not None}
        uniform = list(columns) == ["chi"]
        if not (uniform or list(columns) in (["in", "out"], ["kappa"])):
            raise InputError("give inside and outside, or chi and alpha, or kappa")
        if not uniform and (alpha is not None or volume is not None):
            raise InputError("alpha and volume go with chi")
        problem = problem_from(columns, conserved, order, 0, missing_zero, alpha, volume)
        self._problem = problem.convert(read_rational)
        self._given = {(name, read_index(key)) for name, x in columns.items() for key in x}
        self._given.update(problem.read_as_zero)
        self._cost = estimate(self._problem)
        self._cost.with_jacobian().enforce()
        self._exact = solve(self._problem)

    @property
    def values(self) -> Cumulants:
        """The corrected cumulants."""
        return _as_fractions(self._exact)

    @property
    def jacobian(self) -> Cumulants:
        """For each result, a dict of its exact derivative with respect to every input."""
        inputs = [(name, index) for name, given in self._problem.inputs.items() for index in given]
        names = [(name, index[0] if len(index) == 1 else index) for name, index in inputs]
        return Cumulants(
            {
                n: {
                    name: to_fraction(Rational(row.get(key, 0)))
                    for name, key in zip(names, inputs, strict=True)
                }
                for n, row in self._gradients.items()
            }
        )

    @property
    def condition(self) -> Cumulants:
        """Σ |x ∂κ/∂x| / |κ| over the inputs x, or "zero" where κ is."""
        return _as_fractions(
            stability.condition_numbers(self._problem, self._exact, self._gradients)
        )

    def variance(
        self,
        index: Any,
        over: Any = None,
        *,
        errors: Mapping[Any, Any] | None = None,
        covariance: Mapping[Any, Any] | None = None,
    ) -> Fraction:
        """The squared error, to first order, of result `index` or of its ratio to result `over`.

        `errors` maps inputs to independent errors. Or `covariance` maps pairs of inputs to their
        covariances. What is not listed is zero.

        >>> Study({2: 30}, {2: 70}).variance(2, errors={("in", 2): 10})
        Fraction(2401, 100)
        """
        if (errors is None) == (covariance is None):
            raise InputError("give either errors or covariance")
        top = self._result(index)
        gradient = self._gradients[top]
        if over is not None:
            bottom = self._result(over)
            if not self._exact[bottom]:
                raise SingularError(f"the ratio divides by result {excerpt(over)}, which is zero")
            gradient = propagation.ratio_gradient(
                self._exact[top], gradient, self._exact[bottom], self._gradients[bottom]
            )
        pairs = self._read_errors(errors) if covariance is None else self._read_pairs(covariance)
        return to_fraction(propagation.variance(gradient, pairs))

    def digits_kept(self, method: str = "paper", precision: str | int = "double") -> Cumulants:
        """The digits that "paper" or "partitions" keeps of each result in that arithmetic.

        `precision` is "single", "double", "quadruple" or a number of bits. Where there is no such
        number, the entry is "zero", "overflow", "underflow" or "singular".
        """
        precision = stability.read_precision(precision)
        self._cost.with_floats(1, stability.bits_of(precision)).enforce()
        return Cumulants(stability.digits_kept(self._problem, self._exact, method, precision))

    def bits_needed(self, digits: int, method: str = "paper") -> Cumulants:
        """The bits of mantissa with which `method` keeps `digits` digits of each result."""
        digits = limits.read_digits(digits)
        self._cost.with_search(digits).enforce()
        return Cumulants(stability.bits_needed(self._problem, self._exact, method, digits))

    @cached_property
    def _gradients(self) -> Jacobian:
        return jacobian(self._problem)

    def _result(self, key: Any) -> Index:
        if (index := read_index(key)) not in self._exact:
            raise InputError(f"there is no result {excerpt(key)}")
        return index

    def _input(self, name: Any) -> InputKey:
        column, key = _pair(name, 'an input is named as in ("in", 2)')
        index = read_index(key)
        if not isinstance(column, str) or (column, index) not in self._given:
            raise InputError(f"there is no input {excerpt(name)}")
        return column, index

    def _read_errors(self, errors: Any) -> propagation.Covariance:
        pairs: dict[tuple[InputKey, InputKey], Rational] = {}
        for name, given in _items(errors, "errors"):
            with located(f"errors[{excerpt(name)}]"):
                key, error = self._input(name), read_rational(given)
                if error < 0:
                    raise InputError("an error cannot be negative")
                if pairs.setdefault((key, key), error * error) != error * error:
                    raise InputError("this input is given twice, with different errors")
        return pairs

    def _read_pairs(self, covariance: Any) -> propagation.Covariance:
        pairs: dict[tuple[InputKey, InputKey], Rational] = {}
        for names, given in _items(covariance, "covariance"):
            with located(f"covariance[{excerpt(names)}]"):
                first, second = sorted(map(self._input, _pair(names, "a key is a pair of inputs")))
                value = read_rational(given)
                if first == second and value < 0:
                    raise InputError("this is a negative variance")
                if pairs.setdefault((first, second), value) != value:
                    raise InputError("this pair is given twice, with different values")
        return pairs


def _as_fractions(values: Mapping[Index, Any]) -> Cumulants:
    return Cumulants({n: x if isinstance(x, str) else to_fraction(x) for n, x in values.items()})


def _pair(given: Any, rule: str) -> tuple[Any, Any]:
    if not isinstance(given, tuple) or len(given) != 2:
        raise InputError(f"{rule}, not {excerpt(given)}")
    return given


def _items(given: Any, name: str) -> Any:
    if not hasattr(given, "items"):
        raise InputError(f"{name} must be a mapping, not {excerpt(given)}")
    return given.items()
