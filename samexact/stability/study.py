"""The Python interface to derivatives, errors and stability."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from samexact import limits
from samexact.core import propagation
from samexact.core.calls import form_of_keywords, read_call
from samexact.core.correction import Conserved, answer_call
from samexact.core.cost import estimate
from samexact.core.digits import solve_to_digits
from samexact.core.jacobian import Jacobian, jacobian
from samexact.core.methods import solve
from samexact.core.problem import InputKey
from samexact.cumulants import Cumulants, CumulantsLike
from samexact.errors import InputError, SingularError, excerpt, located
from samexact.indices import Index, Key, read_index
from samexact.numbers import Rational, Real
from samexact.numbers.conversion import Enclosure, exact_value, read_rational, to_fraction
from samexact.numbers.rationals import RATIONALS
from samexact.stability import precision as stability

# An input by its column and key, such as ("in", 2).
InputName = tuple[str, Key]


class Study:
    """One problem with rational input, and how its results respond to errors and to rounding.

    An input is named by its column and key: ("in", 2), ("out", (2, 0)), ("chi", 4). If the input
    has radii, `values` has them too, and all else is found at the midpoints.

    Args:
        inside: With `outside`, the problem as for `correct`.
        chi: With `alpha` and `volume`, the problem as for `correct_uniform`.
        kappa: The problem as for `correct_general`. The other arguments are those of `correct`.

    >>> study = Study({2: 30, 3: 30}, {2: 70, 3: 70})
    >>> study.jacobian[2]["in", 2], study.condition[2]
    (Fraction(49, 100), Fraction(1, 1))
    """

    def __init__(
        self,
        inside: CumulantsLike | None = None,
        outside: CumulantsLike | None = None,
        order: int | None = None,
        *,
        chi: CumulantsLike | None = None,
        alpha: Real | None = None,
        volume: Real | None = None,
        kappa: CumulantsLike | None = None,
        conserved: Conserved = 1,
        names: Sequence[str] | None = None,
        missing_zero: bool = False,
        odd_zero: bool = False,
    ) -> None:
        form, mappings = form_of_keywords(inside, outside, chi, kappa)
        if not form.is_uniform and (alpha is not None or volume is not None):
            raise InputError("alpha and volume go with chi")
        self._call = read_call(
            form, mappings, order, conserved, names, 0, missing_zero, odd_zero, alpha, volume
        )
        problem = self._call.problem
        for number in problem.numbers():
            read_rational(number)
        self._problem = problem.convert(RATIONALS)
        columns = zip(form.columns, mappings, strict=True)
        self._given = {(name, read_index(key)) for name, x in columns for key, _ in x.items()}
        self._given.update((name, index) for name, x in problem.inputs.items() for index in x)
        solve(self._problem.up_to(min(problem.order, 2)))  # This raises for a singular problem.

    @property
    def values(self) -> Cumulants:
        """The corrected cumulants, with radii if the input has any."""
        radii = {}
        if any(isinstance(number, Enclosure) for number in self._call.problem.numbers()):
            enclosed = answer_call(self._call)
            radii = {
                n: to_fraction(exact_value(enclosed.radii[n]) + abs(exact_value(enclosed[n]) - x))
                for n, x in self._exact.items()
            }
        return Cumulants(_as_fractions(self._exact), radii, names=self._call.result_names)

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
        estimate(self._problem).with_condition().enforce()
        return _as_fractions(stability.condition_numbers(self._problem))

    def variance(
        self,
        index: Key,
        over: Key | None = None,
        *,
        errors: Mapping[InputName, Real] | None = None,
        covariance: Mapping[tuple[InputName, InputName], Real] | None = None,
    ) -> Fraction:
        """The squared error, to first order, of result `index` or of its ratio to result `over`.

        Args:
            index: An order, or a tuple of orders.
            over: The denominator of a ratio.
            errors: The independent error of each input. What is not listed is zero.
            covariance: Instead of `errors`, the covariance of each pair of inputs.

        Returns:
            The variance, exactly.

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
        """Run a recursion in floating point, and compare it with the exact results.

        Args:
            method: "paper" or "partitions".
            precision: "single", "double", "long-double", "quadruple" or a number of bits.

        Returns:
            The digits kept of each result. Where there is no such number, the entry is "zero",
            "overflow", "underflow" or "singular".

        >>> Study({2: 30, 3: 30}, {2: 70, 3: 70}).digits_kept(precision="single")[3] < 8
        True
        """
        precision = stability.read_precision(precision)
        cost = estimate(self._problem, digits := stability.digits_to_compare(precision))
        cost.with_floats(1, stability.bits_of(precision), by_order=method != "paper").enforce()
        truth = solve_to_digits(self._problem, digits, cost) if cost.ball_bits else self._exact
        return Cumulants(stability.digits_kept(self._problem, truth, method, precision))

    def first_order_below(
        self, digits: int, method: str = "paper", precision: str | int = "double"
    ) -> int | None:
        """Find where a recursion in floating point stops being good enough.

        Args:
            digits: How many digits it must keep. The other arguments are those of `digits_kept`.

        Returns:
            The lowest total order at which a result keeps fewer, or None if all keep that many.

        >>> Study({n: 1 for n in range(2, 21)}, {n: 99 for n in range(2, 21)}).first_order_below(6)
        17
        """
        digits, kept = limits.read_digits(digits), self.digits_kept(method, precision)
        found = stability.first_order_below({read_index(n): x for n, x in kept.items()}, digits)
        return found[0] if found else None

    def bits_needed(self, digits: int, method: str = "paper") -> Cumulants:
        """Find the precision that a program in floating point needs.

        Args:
            digits: How many digits it must keep.
            method: "paper" or "partitions".

        Returns:
            For each result, a length of mantissa in bits that was seen to be enough.

        >>> Study({2: 30, 3: 30}, {2: 70, 3: 70}).bits_needed(20)[3] > 64
        True
        """
        digits = limits.read_digits(digits)
        estimate(self._problem).with_search(digits).enforce()
        return Cumulants(stability.bits_needed(self._problem, self._exact, method, digits))

    @cached_property
    def _exact(self) -> dict[Index, Rational]:
        estimate(self._problem).enforce()
        return solve(self._problem)

    @cached_property
    def _gradients(self) -> Jacobian:
        estimate(self._problem).with_jacobian().enforce()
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
