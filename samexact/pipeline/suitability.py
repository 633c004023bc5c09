"""Whether the settings suit a file, and which of its quantities they name."""

from collections.abc import Sized

from samexact.core.calls import conserved_places
from samexact.core.forms import UNIFORM_INVERSE
from samexact.errors import InputError, located
from samexact.io.dataset import Dataset, find_label
from samexact.numbers.conversion import is_sequence
from samexact.pipeline.settings import (
    Settings,
    listed_names,
)


def find_conserved(dataset: Dataset, settings: Settings) -> tuple[int, ...]:
    """Find the conserved quantities. Without a correction, or with `net`, the first stands in."""
    names, conserved = dataset.quantities, settings.conserved
    if settings.as_is or settings.net:
        return (0,)
    if conserved is None or (isinstance(conserved, Sized) and not len(conserved)):
        if len(names) > 1:
            raise InputError(
                f"there are several quantities ({', '.join(names)}); name the conserved with "
                "`conserved`"
            )
        return (0,)
    wanted = conserved if is_sequence(conserved) else [conserved]
    if names == ("n",) and any(isinstance(x, str) and x.strip().lower() != "n" for x in wanted):
        raise InputError("the file has one quantity, n, which is conserved; leave out `conserved`")
    return conserved_places(dataset.form, conserved, names, len(names))


def find_pair(dataset: Dataset, settings: Settings) -> tuple[int, ...]:
    """Find the particles and the antiparticles that `net` names, if it is given."""
    if not (names := listed_names("net", settings.net)):
        return ()
    with located("`net`"):
        places = tuple(find_label(dataset.quantities, name, "quantity") for name in names)
        if len(places) != 2 or places[0] == places[1]:
            raise InputError("name the particles and then the antiparticles, as in p,pbar")
    return places


def check_settings(dataset: Dataset, settings: Settings) -> None:
    """Refuse an option that the form has no use for, or the lack of one that it needs."""
    form, columns = dataset.form, " and ".join(dataset.value_columns)
    if settings.as_is:
        if "in" in form.columns:
            raise InputError(
                "there are cumulants inside and outside; correct them, or keep one column"
            )
        if settings.from_ratios and not form.is_inverse:
            raise InputError(f"`from_ratios` is for measurements, not for {columns}")
        return
    if settings.net or settings.antiparticles is not None:
        if form is not UNIFORM_INVERSE:
            raise InputError(
                f"`net` and `antiparticles` are for measurements without the outside, not for "
                f"{columns}"
            )
        if settings.net and settings.antiparticles is not None:
            raise InputError("give `net` for a pair of counts or `antiparticles` for a net number")
        if settings.net and settings.conserved:
            raise InputError(
                "with `net` the net number is what is conserved; leave out `conserved`"
            )
    if settings.factorial and not form.is_inverse:
        raise InputError("`factorial=True` is for measurements; give it when the file is read")
    if form.is_inverse and settings.mu is not None:
        raise InputError("`mu` is for chi input, and not for measurements")
    if not form.is_inverse and (settings.fraction is not None or settings.from_ratios):
        raise InputError(f"`fraction` and `from_ratios` are for measurements, not for {columns}")
    if not form.is_uniform:
        kind = "measurements without the outside" if form.is_inverse else "chi input"
        if settings.alpha is not None or settings.volume is not None:
            raise InputError(f"`alpha` and `volume` are for {kind}, and this file has {columns}")
        if settings.mu is not None:
            raise InputError(f"`mu` is for chi input, and this file has {columns}")
    elif settings.alpha is None and dataset.alpha_position is None:
        subject = "a measurement" if form.is_inverse else "chi input"
        other = ", or the cumulants outside in a column out" if form.is_inverse else ""
        raise InputError(
            f"{subject} needs `alpha`, the fraction of the volume in the acceptance, or a column "
            f"alpha{other}"
        )
    elif settings.finite_size and settings.volume is None and not form.is_inverse:
        raise InputError("`finite_size` with chi input needs `volume`, the value of VT³")
    if settings.mu is not None and settings.order is None:
        raise InputError(
            "`mu` needs `order`: the orders above it make the series in μ/T, so the highest "
            "present would have no term of its own"
        )
    if settings.fraction is not None and len(dataset.quantities) > 1 and not settings.net:
        raise InputError(
            f"`fraction` is for one quantity, and this file has {', '.join(dataset.quantities)}; "
            "for particles and antiparticles see `net`"
        )
