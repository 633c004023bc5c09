"""The options that say which problems to solve, and whether they suit the file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from samexact.arguments import places_named
from samexact.errors import InputError
from samexact.examples import find_example
from samexact.io.dataset import Dataset
from samexact.io.reading import DataSource

_UNSET = (None, (), False)


@dataclass(frozen=True)
class InputOptions:
    """Each field has the name of its flag. `measured` is set for `uncorrect`."""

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


def conserved_places(quantities: Sequence[str], conserved: Sequence[str]) -> tuple[int, ...]:
    listed = ", ".join(quantities)
    if not conserved and len(quantities) > 1:
        raise InputError(
            f"there are several quantities ({listed}); name the conserved with `conserved`"
        )
    if tuple(quantities) == ("n",) and any(name.lower() != "n" for name in conserved):
        raise InputError("the file has one quantity, n, which is conserved; leave out `conserved`")
    return places_named(conserved or quantities, quantities)


def check_options(dataset: Dataset, options: InputOptions) -> None:
    """Refuse an option that the form has no use for, or the lack of one that it needs."""
    form, columns = dataset.form, " and ".join(dataset.value_columns)
    if form.is_inverse and options.mu is not None:
        raise InputError("`mu` is for chi input, and not for measurements")
    if not form.is_inverse and (options.fraction is not None or options.from_ratios):
        raise InputError(f"`fraction` and `from_ratios` are for measurements, not for {columns}")
    if not form.is_uniform:
        kind = "measurements without the outside" if form.is_inverse else "chi input"
        if options.alpha is not None or options.volume is not None:
            raise InputError(f"`alpha` and `volume` are for {kind}, and this file has {columns}")
        if options.mu is not None:
            raise InputError(f"`mu` is for chi input, and this file has {columns}")
    elif options.alpha is None and dataset.alpha_position is None:
        subject = "a measurement" if form.is_inverse else "chi input"
        other = ", or the cumulants outside in a column out" if form.is_inverse else ""
        raise InputError(
            f"{subject} needs `alpha`, the fraction of the volume in the acceptance, or a column "
            f"alpha{other}"
        )
    elif options.finite_size and options.volume is None and not form.is_inverse:
        raise InputError("`finite_size` with chi input needs `volume`, the value of VT³")
    if options.mu is not None and options.order is None:
        raise InputError(
            "`mu` needs `order`: the orders above it make the series in μ/T, so the highest "
            "present would have no term of its own"
        )
    if options.fraction is not None and len(dataset.quantities) > 1:
        raise InputError(
            f"`fraction` is for one quantity, and this file has {', '.join(dataset.quantities)}"
        )
