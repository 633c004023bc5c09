"""One window of the reconstructed LHC example (σ assumed), from the source to proved digits."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import comb, log2
from typing import Any

from samexact import limits
from samexact.algebra.stirling import from_factorial, to_factorial
from samexact.arguments import read_order
from samexact.core.forms import GENERAL, SPLIT
from samexact.core.methods import solve
from samexact.core.problem import Problem
from samexact.cost import bits_at_order, enforce_seconds
from samexact.cumulants import Values
from samexact.errors import InputError, excerpt
from samexact.indices import Index, enforce_index_limits
from samexact.models.excluded_volume import excluded_volume
from samexact.models.lhc.parameters import GENERAL_NAMES, SPECIES, LHCModel, read_model, read_window
from samexact.models.lhc.smearing import Integrals, Window
from samexact.numbers import Number, Rational
from samexact.numbers.balls import BALLS, bits_for
from samexact.numbers.domain import AnyKey, Domain
from samexact.numbers.evaluation import intervals_to_mpf
from samexact.numbers.proofs import proved
from samexact.numbers.rationals import RATIONALS
from samexact.transforms.thinning import repeat_quantities, thinned


class Calculation:
    """The input at one window, and its correction, for checked arguments.

    `finite_size` is None if only the input is wanted. That lowers the estimated cost.
    """

    def __init__(
        self,
        model: LHCModel,
        window: Any,
        order: int,
        digits: int,
        correlated: bool,
        finite_size: int | None = None,
    ) -> None:
        self.model, self.q, self.correlated = read_model(model), Rational(model.q), correlated
        if not isinstance(correlated, bool):
            raise InputError(f"correlated must be True or False, not {excerpt(correlated)}")
        edge = read_window(window) / 2
        self.window = Window(edge, Rational(model.eta_max), Rational(model.sigma))
        self.order, self.digits = read_order(order), limits.read_digits(digits)
        self.corrects = finite_size is not None
        self.finite_size = limits.whole_number("the number of finite-size terms", finite_size or 0)
        self.input_order = self.order + 2 * self.finite_size
        enforce_index_limits(2 + correlated, self.input_order)
        # Stirling's numbers alternate in sign, and grow as the factorial.
        self.guard_bits = round(self.input_order * log2(self.input_order))

    def seconds(self) -> float:
        order, size, window = self.input_order, 2 + self.correlated, self.window
        bits = bits_for(self.digits) + self.guard_bits
        exact = RATIONALS.seconds(bits_at_order(order, [Rational(self.model.w), self.q]))
        each = exact if window.is_sharp else BALLS.seconds(bits + window.tail_bits)
        products = 8 * comb(order + size + 1, order)
        if self.corrects:
            products += 8 * (1 + self.finite_size) * comb(order + 5, order)
        printing = comb(order + size, order) * (1e-4 + 8 * RATIONALS.seconds(bits))
        source = comb(order + size, order) * exact
        return window.seconds(order, bits) + source + products * each + printing

    def prove(
        self, compute: Callable[[Integrals, Domain], Mapping[AnyKey, Number]]
    ) -> tuple[dict[AnyKey, Any], dict[AnyKey, Any]]:
        """Values and radii: in rationals for a sharp window, and otherwise in balls."""
        enforce_seconds(self.seconds())
        window, order = self.window, self.input_order
        if window.is_sharp:
            exact = compute(window.sharp_integrals(order), RATIONALS)
            intervals = {key: (value, Rational(0)) for key, value in exact.items()}
            return intervals_to_mpf(intervals, self.digits)
        # A tie in the last digit drives the precision to its cap, which integrals cannot follow.
        integrals = cache(lambda bits: window.integrals(order, bits + self.guard_bits))
        most = 4 * bits_for(self.digits)
        return proved(
            lambda bits: compute(integrals(min(bits, most)), BALLS),
            self.digits,
            self.guard_bits + window.guard_bits + window.tail_bits,
        )

    def particles(self, integrals: Integrals, domain: Domain) -> Number:
        """The mean of baryons plus antibaryons inside, which only finite-size terms change."""
        source, order = self._source(), 1 + 2 * self.finite_size
        if self.correlated:
            joint = _accept(repeat_quantities(source, [0, 0]), integrals[0], domain)
        else:
            inside, outside = (_accept(source, side, domain) for side in integrals)
            joint = {(1, m): inside[m + 1,] for m in range(order)}
            joint |= {(0, m): inside[m,] + outside[m,] for m in range(1, order + 1)}
        # Antibaryons count alike in the mean, and with the other sign in the total.
        kappa: Values = {(n, m): x * (1 + (-1) ** m) for (n, m), x in joint.items() if n < 2}
        problem = Problem(
            GENERAL, {"kappa": kappa}, ("N", "B"), (1,), 1, self.finite_size, domain=domain
        )
        return solve(problem)[1,]

    def corrected(self, integrals: Integrals, domain: Domain) -> dict[Index, Number]:
        inputs = self.inputs(integrals, domain)
        if not self.correlated:  # Outside, only the conserved charge matters (Sec. II B).
            inputs["out"] = {n: value for n, value in inputs["out"].items() if not n[1]}
        form, names = (GENERAL, GENERAL_NAMES) if self.correlated else (SPLIT, SPECIES)
        conserved = (names.index("B"),)
        problem = Problem(
            form, inputs, names, conserved, self.order, self.finite_size, domain=domain
        )
        return solve(problem)

    def inputs(self, integrals: Integrals, domain: Domain) -> dict[str, Values]:
        """The grand-canonical cumulants by column: "in" and "out", or "kappa" if `correlated`."""
        source = self._source()
        if self.correlated:
            return {"kappa": self._net(repeat_quantities(source, [0, 0]), integrals[0], domain)}
        return {
            name: self._net(source, side, domain)
            for name, side in zip(("in", "out"), integrals, strict=True)
        }

    def _source(self) -> Values:
        """The cumulants of baryons per unit of η."""
        dvdy, b, w = map(Rational, (self.model.dvdy, self.model.b, self.model.w))
        return excluded_volume(dvdy / b, w, self.input_order)

    def _net(self, source: Values, integrals: Sequence[Number], domain: Domain) -> Values:
        """Accept the first quantity of `source`, select its protons, and subtract antiparticles."""
        places = [0, 0, 1] if self.correlated else [0, 0]
        baryons = repeat_quantities(_accept(source, integrals, domain), places)
        with_protons = thinned(baryons, [domain.convert(self.q)], first=1)
        return {n: value * (1 + (-1) ** sum(n)) for n, value in with_protons.items()}


def _accept(source: Values, integrals: Sequence[Number], domain: Domain) -> Values:
    """Thinning a slice by p multiplies its k-th factorial cumulant by pᵏ, and slices add."""
    factorial = {
        n: domain.convert(x) * integrals[n[0]] for n, x in to_factorial(source, [0]).items()
    }
    return from_factorial(factorial, [0])
