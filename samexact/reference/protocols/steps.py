"""The protocols of the forms that take cumulants: corrections, and the steps around them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from samexact import limits
from samexact.errors import InputError
from samexact.indices import Index
from samexact.numbers import Rational
from samexact.reference.case import Case
from samexact.reference.protocols.base import (
    Converter,
    Line,
    LineReader,
    Protocol,
    Twin,
    converted,
)


class CorrectionProtocol(Protocol):
    """A user's own corrections are read as `correct` reads them, and not from these lines."""

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        terms = {"finite_size": case.finite_size} if case.finite_size else {}
        acceptance = converted(self.parameters(case), number)
        return function(*self._mappings(case, number), *acceptance, conserved=case.charges, **terms)


class ThinningProtocol(Protocol):
    """Each count has its own probability. A function gets one number, or a list of several."""

    def parameter_names(self, case: Case) -> Sequence[str]:
        return [f"q{place}" for place in range(1, len(case.input_index) + 1)]

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        q = converted(self.parameters(case), number)
        return function(*self._mappings(case, number), q if len(q) > 1 else q[0])


class AntiparticlesProtocol(Protocol):
    """A function gets what the plain inverse gets, and the other two parameters as keywords."""

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        alpha, volume, fraction, ratio = converted(self.parameters(case), number)
        [measured] = self._mappings(case, number)
        return function(measured, alpha, volume, fraction=fraction, antiparticles=ratio)


class CellsProtocol(Protocol):
    """Each cell has a column among the cumulants, and a further line with its own parameters."""

    _KINDS = ("species", "volumes")
    _PARTS = ("in", "out", "correlated")
    _OBSERVED = ("net", "particles", "antiparticles")

    def parameters(self, case: Case) -> Line:
        part = self._PARTS.index(case.settings["part"])
        observe = self._OBSERVED.index(case.settings.get("observe", "net"))
        return [int("volume1" in case.parameters), part, observe, len(case.inputs)]

    def further_lines(self, case: Case) -> list[Line]:
        return [list(cell.values()) for cell in self._cells(case)]

    def call(self, function: Twin, case: Case, number: Converter) -> Any:
        cells = [
            dict(zip(cell, converted(list(cell.values()), number), strict=True))
            | {self._heading(case, index): number(value) for index, value in values.items()}
            for cell, values in zip(self._cells(case), case.inputs.values(), strict=True)
        ]
        part, observe = case.settings["part"], case.settings.get("observe", "net")
        options = {} if observe == "net" else {"observe": observe}
        if part == "correlated":
            return function(cells, correlated=True, **options)
        inside, outside = function(cells, **options)
        return inside if part == "in" else outside

    def read(self, lines: LineReader, case: Case) -> Case:
        self._require_shape(lines, case)
        given = lines.take(["kind", "part", "observe", "cells"])
        has_volumes = lines.choice("kind", given["kind"], self._KINDS) == "volumes"
        settings = {"part": lines.choice("part", given["part"], self._PARTS[: 3 - has_volumes])}
        observe = lines.choice("observe", given["observe"], self._OBSERVED[: 3 - 2 * has_volumes])
        count = lines.whole("cells", given["cells"], 1)
        limits.enforce("the number of cells", count, limits.CUMULANTS)
        if has_volumes:
            names = counted = tuple("BQSC"[: case.observables])
        else:
            names = ("Bin", "p", "B") if settings["part"] == "correlated" else ("B", "p")
            counted, settings["observe"] = ("N",), observe
        if len(names) != case.observables:
            raise InputError(f"{lines.place}: these cells give {len(names)} quantities, not d")
        numbers = range(1, count + 1)
        inputs = lines.cumulants(len(counted), case.order, [f"cell{n}" for n in numbers])
        parameters: dict[str, Rational] = {}
        for n in numbers:
            cell = lines.take(self._cell_parameters(has_volumes))
            lines.whole("charge", cell.get("charge", Rational(0)))
            parameters |= {f"{name}{n}": value for name, value in cell.items()}
        case = replace(case, input_index=counted, result_index=names, inputs=inputs)
        return replace(case, parameters=parameters, settings=settings)

    def _cell_parameters(self, has_volumes: bool) -> tuple[str, ...]:
        return ("volume", "alpha") if has_volumes else ("charge", "acceptance", "fraction")

    def _cells(self, case: Case) -> Iterator[dict[str, int | Rational]]:
        names = self._cell_parameters("volume1" in case.parameters)
        for column in case.inputs:
            cell = {name: case.parameters[name + column.removeprefix("cell")] for name in names}
            yield {name: int(x) if name == "charge" else x for name, x in cell.items()}

    def _heading(self, case: Case, index: Index) -> str:
        if "volume1" not in case.parameters:
            return f"k{index[0]}"
        present = [(str(n), name) for n, name in zip(index, case.input_index, strict=True) if n]
        return "chi" + "".join(n for n, _ in present) + "".join(name for _, name in present)
