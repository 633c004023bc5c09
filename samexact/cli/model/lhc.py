"""`samexact model lhc`."""

from collections.abc import Callable
from contextlib import ExitStack
from math import comb
from typing import Any

import click

from samexact import limits
from samexact.cli.common import no_limits_option, note, output_option, stacked
from samexact.cli.progress import progress
from samexact.errors import InputError, excerpt, located
from samexact.io.atomic import refuse_overwriting, text_output
from samexact.io.figures import figure_file
from samexact.numbers import Rational
from samexact.numbers.ranges import parse_values
from samexact.numbers.rounding import exact_text, shortest_text

_DEFAULT_STEPS = 24
_MOST_WINDOWS = 10_000
_PARAMETERS = {
    "dvdy": "Volume per unit of rapidity, in fm³.  [default: 4000]",
    "b": "Excluded volume of a baryon, in fm³.  [default: 1]",
    "eta-max": "The source fills |η| < X.  [default: 4.8]",
    "w": "Lambert's W(bφ), which sets the density.  [default: 0.0321856]",
    "q": "Probability that a baryon is a proton.  [default: 0.33]",
    "sigma": "Width of the thermal smearing in rapidity; assumed.  [default: 0.3]",
}


def _whole(name: str, default: int, text: str) -> Callable[[Any], Any]:
    return click.option(name, default=default, show_default=bool(default), metavar="N", help=text)


@click.command("lhc")
@click.option(
    "--window",
    metavar="LIST",
    help="Widths ΔY, such as 0.5,1,2 or 0.2:4:0.2.  [default: 24 steps across the source]",
)
@_whole("--order", 6, "The highest order of the input.")
@_whole("--digits", 30, "Significant digits, all of them proved.")
@click.option("--errors", is_flag=True, help="Add bounds on the distance to the true values.")
@click.option("--correlated", is_flag=True, help="Keep the correlation of inside and outside.")
@stacked(*(click.option(f"--{name}", metavar="X", help=text) for name, text in _PARAMETERS.items()))
@click.option("--figure", metavar="PATH", help="Draw Fig. 2, or write its numbers to a .csv file.")
@_whole("--finite-size", 0, "Add this many terms in 1/V to the figure.")
@_whole("--events", 0, "Add a Monte Carlo of this many events to the figure.")
@click.option("--seed", default=0, show_default=True, metavar="N", help="For the Monte Carlo.")
@output_option
@no_limits_option
def command(
    window: str | None,
    order: int,
    digits: int,
    errors: bool,
    correlated: bool,
    figure: str | None,
    finite_size: int,
    events: int,
    seed: int,
    output: str | None,
    **parameters: str | None,
) -> None:
    """Net baryons and net protons in rapidity windows at the LHC (Sec. III of the paper).

    The paper does not print its input. This is a reconstruction, in which sigma is assumed.

    \b
    samexact model lhc --window 0.5,1,2 | samexact correct - --conserved B
    """
    from samexact import physics
    from samexact.cost import enforce_seconds
    from samexact.models.input_table import write_input
    from samexact.models.lhc import figure as lhc_figure
    from samexact.models.lhc.cumulants import FIGURE_ORDER, estimate_seconds
    from samexact.models.lhc.parameters import GENERAL_NAMES, SPECIES
    from samexact.models.lhc.sampler import sampling_seconds

    if figure is None and (events or finite_size):
        raise InputError("--events and --finite-size act on the figure, so they need --figure")
    if seed and not events:
        raise InputError("--seed is for the Monte Carlo, so it needs --events")
    if figure is not None and not figure.lower().endswith((".png", ".pdf", ".svg", ".csv")):
        raise InputError(f"cannot draw {figure}: the name must end in .png, .pdf, .svg or .csv")
    refuse_overwriting([], [figure, output])
    model = physics.LHCModel(**{name: x for name, x in parameters.items() if x is not None})
    with located("--window"):
        windows = _read_windows(window, 2 * Rational(model.eta_max))
    widths, settings = list(windows), dict[str, Any](model=model, digits=digits)

    seconds = estimate_seconds(model, widths, order, digits, correlated)
    if figure is not None:
        seconds += estimate_seconds(model, widths, FIGURE_ORDER, digits, correlated, finite_size)
    if events:
        seconds += sampling_seconds(model, widths, events, seed)
    enforce_seconds(seconds)
    printed = 2 * len(widths) * comb(order + 2 + correlated, order) * digits
    limits.enforce("the number of digits to print", printed, limits.PRINTED)

    def input_at(width: Rational) -> Any:
        if correlated:
            return [physics.lhc_correlated_input(width, order, **settings)]
        return physics.lhc_input(width, order, **settings)

    with text_output(output) as stream, ExitStack() as files:
        as_numbers = figure is not None and figure.lower().endswith(".csv")
        if figure is not None:
            target: Any = files.enter_context((text_output if as_numbers else figure_file)(figure))
        assumed = shortest_text(Rational(model.sigma))
        note(f"this input is a reconstruction of the paper's, with sigma = {assumed} assumed")
        with progress(windows.items(), len(windows)) as items:
            inputs = [([label], input_at(width)) for width, label in items]
        if figure is not None:
            form: dict[str, Any] = {"correlated": correlated, "finite_size": finite_size}
            points = _figure_points(windows, settings | form, events, seed)
            if as_numbers:
                lhc_figure.write_numbers(target, points, digits, sampled=bool(events))
            else:
                lhc_figure.draw(target, points, model, events=events, **form)
        files.close()  # A reader that leaves the pipe early must not cost the figure.
        names, columns = (GENERAL_NAMES, ["kappa"]) if correlated else (SPECIES, ["in", "out"])
        write_input(stream, ["window", *names], columns, inputs, digits, errors=errors)


def _figure_points(
    windows: dict[Rational, str], settings: dict[str, Any], events: int, seed: int
) -> list[Any]:
    from samexact import physics
    from samexact.models.lhc.figure import WindowResults, in_the_noise
    from samexact.models.lhc.parameters import RATIOS, SPECIES

    with progress(windows.items(), len(windows)) as items:
        points = [
            WindowResults(text, x, physics.lhc_ratios(x, **settings), {}) for x, text in items
        ]
    if any((s, name) not in p.corrected for p in points for s in SPECIES for name in RATIOS):
        note("the figure leaves out the ratios whose denominator is zero")
    if events:
        with progress((), 1):
            sample = physics.lhc_monte_carlo(
                list(windows), events, model=settings["model"], seed=seed
            )
        points = [point._replace(sampled=x) for point, x in zip(points, sample, strict=True)]
    for name, error in in_the_noise(points).items():
        note(
            f"the Monte Carlo leaves {name} in the noise, with a median error of {error:.2g}; "
            "more --events or a smaller system (--dvdy) would resolve it"
        )
    return points


def _read_windows(text: str | None, whole_source: Rational) -> dict[Rational, str]:
    """Each width with its label, which is the number as it was typed."""
    if text is None:
        step = exact_text(whole_source / _DEFAULT_STEPS)
        text = f"{step}:{exact_text(whole_source)}:{step}"
    windows: dict[Rational, str] = {}
    for label, width in parse_values(text, _MOST_WINDOWS):
        if width < 0:
            raise InputError(f"a width must not be negative, and one is {excerpt(label)}")
        if width in windows:
            raise InputError(f"the width {excerpt(label)} is given twice")
        windows[width] = label
    return windows
