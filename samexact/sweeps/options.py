"""The options that say which problems to solve, as the user wrote them."""

from dataclasses import dataclass, replace
from typing import Any

from samexact.errors import InputError
from samexact.examples import find_example
from samexact.io.reading import DataSource


@dataclass(frozen=True)
class InputOptions:
    """Each has the name of its flag. `measured` turns the direction round, for `uncorrect`."""

    file: DataSource | None = None
    example: str | None = None
    conserved: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    order: int | None = None
    alpha: str | None = None
    volume: str | None = None
    missing_zero: bool = False
    odd_zero: bool = False
    finite_size: int = 0
    covariance: DataSource | None = None
    mu: str | None = None
    participants: str | None = None
    fraction: str | None = None
    from_ratios: bool = False
    measured: bool = False


def with_source(options: InputOptions) -> tuple[InputOptions, list[str]]:
    """The options with an example's file and settings filled in, and a note on those settings."""
    if (options.file is None) == (options.example is None):
        raise InputError("give one input: a FILE, - for standard input, or `example` NAME")
    if options.example is None:
        return options, []
    path, usual = find_example(options.example, options.measured)
    added: dict[str, Any] = {k: x for k, x in usual.items() if getattr(options, k) in _UNSET}
    if options.missing_zero:
        added.pop("odd_zero", None)
    shown = (f"`{k}={','.join(x) if isinstance(x, tuple) else x}`" for k, x in added.items())
    notes = [f"the example comes with {' '.join(shown)}"] if added else []
    return replace(options, file=str(path), **added), notes


_UNSET = (None, (), False)
