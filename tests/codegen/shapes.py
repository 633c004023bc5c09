"""Seeded problems of any shape, with the results of the method that uses no partitions."""

from fractions import Fraction
from typing import NamedTuple

import samexact
from tests.support import random_cumulants

ALPHA, VOLUME = Fraction(3, 8), Fraction(13, 2)
COLUMNS = {"general": ["kappa"], "uniform": ["chi"]}


class Shape(NamedTuple):
    form: str
    observables: int
    charges: int
    finite_size: int = 0

    @property
    def options(self):
        return {name: getattr(self, name) for name in self._fields[1:]}

    @property
    def size(self):
        return self.observables + self.charges

    @property
    def observed(self):
        return range(self.observables if self.form == "general" else self.size)

    @property
    def conserved(self):
        return range(self.observables, self.size) if self.form == "general" else range(self.charges)

    def inputs(self, order, seed):
        return {
            column: random_cumulants(seed + place, self.size, order + 2 * self.finite_size)
            for place, column in enumerate(COLUMNS.get(self.form, ["in", "out"]))
        }

    def arguments(self, inputs):
        return [*inputs.values(), *((ALPHA, VOLUME) if self.form == "uniform" else ())]

    def corrected(self, inputs, order):
        """The results, with tuples for keys."""
        functions = {"general": samexact.correct_general, "uniform": samexact.correct_uniform}
        options = {"conserved": self.charges, "finite_size": self.finite_size, "method": "series"}
        function = functions.get(self.form, samexact.correct)
        found = function(*self.arguments(inputs), order=order, **options)
        return {n if isinstance(n, tuple) else (n,): x for n, x in found.items()}
