"""The forms that a case can have, and the versions of the format that hold them."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from samexact.core.forms import GENERAL, SPLIT, SPLIT_INVERSE, UNIFORM, UNIFORM_INVERSE, Form
from samexact.indices import Index, indices_up_to

IndexNames = tuple[str, ...]

_MOST_COLORS = 4


class CaseForm(NamedTuple):
    """What the cases of one form share.

    Attributes:
        fits: Whether the quantities of an input and those of a result suit the form.
        columns: The columns of the input, which all have its index.
        core: The form of the problem, if the case is a correction or its inverse.
        numbered: Names the columns where their number varies, from the length of a result's index
            and the number that a case has.
        apart: Further columns, each of one quantity of its own.
        lowest_order: That of the inputs and of the results.
        copies: How often a result's index counts each quantity: twice for a covariance.
        results: Lists the indices of the results, from the number of quantities and the order,
            where they are not those of cumulants.
    """

    fits: Callable[[IndexNames, IndexNames], bool]
    columns: tuple[str, ...] = ()
    core: Form | None = None
    numbered: Callable[[int, int], list[str]] | None = None
    apart: tuple[str, ...] = ()
    lowest_order: int = 1
    copies: int = 1
    results: Callable[[int, int], list[Index]] | None = None


def _alike(size: int | None = None) -> Callable[[IndexNames, IndexNames], bool]:
    return lambda inputs, results: inputs == results != () and size in (None, len(results))


def _with_totals(inputs: IndexNames, results: IndexNames) -> bool:
    return 0 < len(results) < len(inputs) and inputs[: len(results)] == results


def _correction(core: Form, size: int | None = None) -> CaseForm:
    return CaseForm(_with_totals if core is GENERAL else _alike(size), core.columns, core)


def _by_colors(_: int, order: int) -> list[Index]:
    return [(n, colors) for n in range(1, order + 1) for colors in range(1, _MOST_COLORS + 1)]


def _by_blocks(size: int, order: int) -> list[Index]:
    return [(n, *blocks) for n in range(1, order + 1) for blocks in indices_up_to(size - 1, n)]


def _pairs(size: int, order: int) -> list[Index]:
    pairs = product(indices_up_to(size, order), repeat=2)
    return [n + m for n, m in sorted(pairs, key=lambda pair: max(map(sum, pair)))]


_FIRST_CORRECTIONS = {
    "conserved": _correction(SPLIT, 1),
    "joint": _correction(SPLIT, 2),
    "general": _correction(GENERAL),
}
_SECOND_CORRECTIONS = {
    "split": _correction(SPLIT),
    "uniform": _correction(UNIFORM),
    "general": _correction(GENERAL),
    "inverse": _correction(UNIFORM_INVERSE),
    "split-inverse": _correction(SPLIT_INVERSE),
}
# What a program for the corrections of either version meets on its way.
INTERMEDIATES = {
    "partitions": CaseForm(
        lambda inputs, results: not inputs and len(results) == 2, results=_by_colors
    ),
    "bell": CaseForm(
        lambda inputs, results: len(inputs) == 1 and len(results) > 1,
        numbered=lambda size, _: [f"x{color}" for color in range(1, size)],
        results=_by_blocks,
    ),
    "f": CaseForm(_alike(1), ("kappa",), lowest_order=2),
    "g": CaseForm(
        lambda inputs, results: inputs == results and len(results) > 1, ("kappa",), lowest_order=2
    ),
}
# What comes before or after a correction, from cumulants to cumulants.
_SECOND_STEPS = {
    "thin": CaseForm(_alike(), ("kappa",)),
    "unthin": CaseForm(_alike(), ("kappa",)),
    "fold": CaseForm(_alike(), ("kappa",), apart=("participants",)),
    "unfold": CaseForm(_alike(), ("kappa",), apart=("participants",)),
    "cells": CaseForm(
        lambda inputs, results: bool(inputs and results),
        numbered=lambda _, count: [f"cell{number}" for number in range(1, count + 1)],
    ),
}
_THIRD_STEPS = {
    "factorial": CaseForm(_alike(), ("kappa",)),
    "from-factorial": CaseForm(_alike(), ("kappa",)),
    "net": CaseForm(lambda inputs, results: (len(inputs), len(results)) == (2, 1), ("kappa",)),
    "inverse-antiparticles": CaseForm(_alike(1), ("ce",)),
}
_NO_CUMULANTS = CaseForm(lambda inputs, results: bool(results and not inputs))
_SECOND_MODELS = dict.fromkeys(("ideal-gas", "lhc", "hadron-gas"), _NO_CUMULANTS)
_THIRD_MODELS = dict.fromkeys(("canonical", "canonical-gas", "canonical-vdw"), _NO_CUMULANTS)

CORRECTIONS = _FIRST_CORRECTIONS | _SECOND_CORRECTIONS
# Their results follow from parameters and lists alone, and are rational.
STATISTICS = {
    "events": _NO_CUMULANTS,
    "events-covariance": _NO_CUMULANTS._replace(copies=2, results=_pairs),
    "vdw": _NO_CUMULANTS,
}
# The same, with irrational results.
MODELS = _SECOND_MODELS | _THIRD_MODELS
FORMS = CORRECTIONS | INTERMEDIATES | _SECOND_STEPS | _THIRD_STEPS | STATISTICS | MODELS


_FIRST_KEYS = (
    *("name", "probes", "flags", "confirmed_by", "order"),
    *("input_index", "result_index", "inputs", "results"),
)
_LATER_KEYS = (
    *("name", "probes", "flags", "confirmed_by", "order", "charges", "finite_size"),
    *("input_index", "result_index", "parameters", "settings", "lists", "inputs", "results"),
)


class TableFormat(NamedTuple):
    """What one version of the format allows, and the collection that was published in it.

    `keys` are those of a case's line, in their sequence. `manifest_hash` is the SHA-256 hash of
    the published manifest, which through the hashes in it fixes every byte of the collection.
    """

    version: int
    collection: str
    forms: tuple[str, ...]
    keys: tuple[str, ...] = _LATER_KEYS
    confirms_scales: bool = True
    manifest_hash: str = ""

    @property
    def folder(self) -> str:
        return f"v{self.version}"

    @property
    def has_parameters(self) -> bool:
        """Whether a case can hold alpha, its number of charges, finite-size terms and the like."""
        return "parameters" in self.keys

    @property
    def name_pattern(self) -> str:
        """No such name can end a string or a comment in code, or begin a spreadsheet formula."""
        return f"({'|'.join(self.forms)})/[A-Za-z0-9._=+-]{{1,80}}"

    @property
    def case_files(self) -> dict[str, str]:
        """The name of each form's file."""
        return {form: f"{form}.jsonl" for form in self.forms}


# Published cases never change. More of them make a collection with the next number.
FORMAT_1 = TableFormat(
    1,
    "reference-1",
    (*_FIRST_CORRECTIONS, *INTERMEDIATES),
    keys=_FIRST_KEYS,
    confirms_scales=False,
    manifest_hash="001f731cd67676a3255ec49cfc2674a5275147362bcb89ae03b79c7708cf849e",
)
FORMAT_2 = TableFormat(
    2,
    "reference-2",
    (*_SECOND_CORRECTIONS, *_SECOND_STEPS, *_SECOND_MODELS),
    manifest_hash="310663bd1017cc4ceb184ee985126be57dcb6fa65d32829f271d840e5422dcb2",
)
FORMAT_3 = TableFormat(
    3,
    "reference-3",
    (*FORMAT_2.forms, *_THIRD_STEPS, *STATISTICS, *_THIRD_MODELS),
    manifest_hash="a08fa14c1b475c6c81f96d1deefefa2a33fedc1064bfbf1e4d746f1bb2e4fd94",
)
COLLECTIONS = {each.collection: each for each in (FORMAT_1, FORMAT_2, FORMAT_3)}
ALL = "all"  # In place of the name of a collection.


def format_for(
    forms: Sequence[str], patterns: Sequence[str] = (), finite_size: int = 0
) -> TableFormat:
    """Find the oldest format that is new enough for these forms, and for those in `patterns`.

    >>> format_for(["general"]).version, format_for([], ["uniform/*"]).version
    (1, 2)
    """
    named = {*forms, *(pattern.partition("/")[0] for pattern in patterns if "/" in pattern)}
    formats = [each for each in COLLECTIONS.values() if each.has_parameters or not finite_size]
    return max(
        (next((each for each in formats if form in each.forms), formats[0]) for form in named),
        default=formats[0],
    )


def core_form(name: str) -> Form:
    """The form of the problem in one of the `CORRECTIONS`."""
    core = CORRECTIONS[name].core
    assert core is not None
    return core
