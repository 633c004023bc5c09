"""From the arguments of a call to a batch: many problems of one shape."""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np

from samexact.arguments import Names, read_new_index, require_one_length
from samexact.core.calls import arrange, placeholder_names, require_volume
from samexact.core.forms import Form
from samexact.core.posing import pose
from samexact.core.problem import ALPHA, VOLUME, InputKey, Problem
from samexact.cumulants import Cumulants
from samexact.errors import InputError, excerpt, located
from samexact.indices import Index, indices_up_to
from samexact.numbers import Rational
from samexact.vectorized.operands import Operand, common_index, common_shape, read_operand
from samexact.vectorized.program import radius_of


class Batch(NamedTuple):
    """`problem` is the shape that all elements share; its numbers are placeholders.

    `operands` has the cumulants that are needed and given, their radii if they have any, and α and
    the volume if they are given.
    """

    problem: Problem
    operands: dict[InputKey, Operand]
    shape: tuple[int, ...]
    # The indices of the results, in the sequence of every output.
    results: list[Index]
    result_names: Names
    pandas_index: Any

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def has_radii(self) -> bool:
        return any(radius_of(key) in self.operands for key in self.operands)


def read_batch(
    form: Form,
    given: Sequence[Any],
    order: int | None,
    conserved: Any,
    names: Any,
    finite_size: int,
    missing_zero: bool,
    odd_zero: bool,
    alpha: Any = None,
    volume: Any = None,
) -> Batch:
    """`given` holds one mapping for each column of `form`."""
    arguments: dict[str, Any] = {}
    columns = [_labelled(x, name, arguments) for x, name in zip(given, form.arguments, strict=True)]
    inputs, quantities, places = arrange(form, given, columns, conserved, names)
    labels = {(column, n): label for column in inputs for n, label in inputs[column].items()}
    if form.is_uniform:
        require_volume(form, finite_size, volume)
        if alpha is None:
            raise InputError("alpha: None is not a real number")
        labels[ALPHA], arguments["alpha"] = "alpha", alpha
        if volume is not None:
            labels[VOLUME], arguments["volume"] = "volume", volume
    read = {label: read_operand(label, value) for label, value in arguments.items()}
    shape, pandas_index = common_shape(read), common_index(arguments)
    problem = pose(
        form,
        {column: dict.fromkeys(values, Rational(1)) for column, values in inputs.items()},
        quantities or placeholder_names(len(next(iter(columns[0] or columns[-1])))),
        places,
        order=order,
        finite_size=finite_size,
        missing_zero=missing_zero,
        odd_zero=odd_zero,
        alpha=Rational(1, 3),
    )
    needed = [(column, n) for column, values in problem.inputs.items() for n in values]
    operands = {key: read[labels[key]] for key in (*needed, ALPHA, VOLUME) if key in labels}
    for key in needed:
        label = f"the radius of {labels.get(key)}"
        if label in read and np.any(read[label].high != 0):
            if np.any(read[label].numbers < 0):
                raise InputError(f"{label} cannot be negative")
            operands[radius_of(key)] = read[label]
    result_names = quantities and problem.observed_names
    results = [*problem.given_means(), *indices_up_to(len(problem.observed), problem.order, 2)]
    return Batch(problem, operands, shape, results, result_names, pandas_index)


def _labelled(given: Any, name: str, arguments: dict[str, Any]) -> dict[Index, str]:
    """For each index a label such as "chi[4]", under which its value goes into `arguments`."""
    if not hasattr(given, "items"):
        raise InputError(
            f"{name} must be a mapping from order to array, such as {{2: chi2, 4: chi4}}, "
            f"not {excerpt(given)}"
        )
    labels: dict[Index, str] = {}
    radii: Any = given.radii if isinstance(given, Cumulants) else {}
    for key, value in given.items():
        with located(f"{name}[{excerpt(key)}]"):
            index = read_new_index(key, labels)
        labels[index] = f"{name}[{', '.join(map(str, index))}]"
        arguments[labels[index]] = value
        if key in radii:
            arguments[f"the radius of {labels[index]}"] = radii[key]
    require_one_length(labels, name)
    return labels
