"""The columns and conventions in which each hydrodynamic code writes a surface.

Every record begins with τ, x, y, η, dσ_μ and u^μ. The number of columns does not tell the layouts
apart, so each is recognised by a relation that its numbers satisfy in every record.

The sources are `src/evolve.cpp` of MUSIC (1fd9f40, 9a304fb on its branch XSCAPE, and the parent of
04578a8), `src/fld.cpp` of vHLLE (3ae575a), and `src/cpp/readindata.cpp` of iS3D (ab32864).
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from samexact.errors import InputError
from samexact.models.fireball.surface.elements import HBAR_C, Doubles, Elements, boosted
from samexact.models.units import MEV_PER_GEV

Mask = NDArray[np.bool_]
# dσ_μ, u^μ, T and μ, as `Elements` holds them.
Converted = tuple[Doubles, Doubles, Doubles, Doubles]

COLDEST, HOTTEST = 1, 400  # MeV; the accuracy of the acceptance is tested between these.
_LARGEST_MU = 1500  # MeV
_FASTEST_FLOW = 50  # u_T
_LARGEST_ETA = 20
# Real files keep u·u = 1 to about 10⁻³.
_FLOW_TOLERANCE = 0.01

TITLES = {"music": "MUSIC", "vhlle": "vHLLE", "is3d": "iS3D"}


class SurfaceLayout(NamedTuple):
    """One way to write a record. `holds` tests, row by row, the `relation` that identifies it.

    Where the relations of several layouts hold, the one with the best `evidence` is taken.
    """

    code: str
    widths: Sequence[int]
    convert: Callable[[Doubles], Converted]
    holds: Callable[[Doubles], Mask]
    relation: str
    evidence: int
    warning: str = ""

    def elements(self, values: Doubles, first_cell: int = 1) -> Elements:
        normal, flow, temperature, mu = self.convert(values)
        cell = first_cell + np.arange(len(values))
        return Elements(cell, values[:, 3], normal, flow, temperature, temperature, mu)


def _from_music(values: Doubles, *, only_mu_b: bool = False) -> Converted:
    """Convert Milne components in powers of fm. dσ lacks the factor τ, and u³ is τu^η."""
    normal, mu = values[:, 4:8].copy(), values[:, [14, 16, 15]] * HBAR_C
    normal[:, :3] *= values[:, :1]
    if only_mu_b:
        mu[:, 1:] = 0
    return normal, values[:, 8:12], values[:, 13] * HBAR_C, mu


def _from_vhlle(values: Doubles) -> Converted:
    """Convert Cartesian components in the laboratory, and GeV."""
    eta = values[:, 3]
    normal, flow = boosted(values[:, 4:8], eta), boosted(values[:, 8:12], -eta)
    return normal, flow, values[:, 12] * MEV_PER_GEV, values[:, 13:16] * MEV_PER_GEV


def _from_is3d(values: Doubles) -> Converted:
    """Convert Milne components in powers of fm, with u³ = u^η. There is no μ_Q or μ_S."""
    normal, flow, mu = values[:, 4:8].copy(), values[:, 8:12].copy(), np.zeros((len(values), 3))
    normal[:, 3] /= values[:, 0]
    flow[:, 3] *= values[:, 0]
    if values.shape[1] > 26:
        mu[:, 0] = values[:, 26] * HBAR_C
    return normal, flow, values[:, 13] * HBAR_C, mu


def _has_enthalpy(values: Doubles, column: int) -> Mask:
    """Test whether `column`, counted from 1, is (e + P)/T for a pressure between 0 and e/2."""
    energy, enthalpy = values[:, 12], values[:, column - 1] * values[:, 13]
    return (enthalpy > 0.99 * energy) & (enthalpy < 1.5 * energy)


def _has_pressure(values: Doubles) -> Mask:
    return (values[:, 14] > 0) & (values[:, 14] < values[:, 12] / 2)


def _is_blank(values: Doubles, columns: slice) -> Mask:
    blank: Mask = (values[:, columns] == 0).all(axis=1)
    return blank


_MUSIC = SurfaceLayout(
    "music",
    range(28, 35),
    _from_music,
    partial(_has_enthalpy, column=18),
    "column 18 is not (e + P)/T",
    evidence=2,
)
_IS3D = SurfaceLayout(  # Its mode 0: 27 columns with μ_B, and 32 with diffusion too.
    "is3d", (26, 27, 32), _from_is3d, _has_pressure, "column 15 is not a pressure", evidence=1
)
_LAYOUTS = (
    _MUSIC,
    SurfaceLayout(
        "music",
        (26, 27, 28, 30, 31, 32),
        partial(_from_music, only_mu_b=True),
        partial(_has_enthalpy, column=16),
        "column 16 is not (e + P)/T",
        evidence=2,
        warning="this is MUSIC's layout from before October 2018, so μ_S and μ_Q are taken as 0",
    ),
    _IS3D,
    SurfaceLayout(  # 17 columns without viscous terms, and 29 with e and n_B.
        "vhlle",
        (17, 27, 29),
        _from_vhlle,
        lambda values: values[:, 12] <= HOTTEST / MEV_PER_GEV,
        f"column 13 is not a temperature in GeV, up to {HOTTEST} MeV",
        evidence=1,
    ),
    # A file that was converted from another format may have zeros for what is not read.
    _MUSIC._replace(holds=partial(_is_blank, columns=slice(17, 28)), evidence=0),
    _IS3D._replace(holds=partial(_is_blank, columns=slice(14, 15)), evidence=0),
)


def widths_of(code: str) -> list[int]:
    return sorted({width for layout in _LAYOUTS if layout.code == code for width in layout.widths})


def doubt_of(code: str) -> str:
    """Return the end of a message about a record that `code` cannot have written."""
    return "is `code` right?" + " Of the modes of iS3D, only mode 0 is read" * (code == "is3d")


@np.errstate(all="ignore")
def settle_layout(values: Doubles, code: str) -> SurfaceLayout:
    """Choose the layout of a file from its first rows. That of another code is an error."""
    possible = [layout for layout in _LAYOUTS if values.shape[1] in layout.widths]

    def share(layout: SurfaceLayout) -> float:
        warm = layout.elements(values).temperature >= COLDEST
        return float(layout.holds(values[warm]).mean()) if warm.any() else layout.code == code

    # A few records may break the relation. `checked_elements` then names the first.
    fitting = [layout for layout in possible if share(layout) > 0.9]
    if not fitting:
        return max((layout for layout in possible if layout.code == code), key=share)
    best = max(fitting, key=lambda layout: (layout.evidence, layout.code == code, share(layout)))
    if best.code != code:
        raise InputError(
            f"cell 1: columns 13 to 18 are like those of {TITLES[best.code]}, "
            f"not {TITLES[code]}; try `code='{best.code}'`"
        )
    return best


@np.errstate(all="ignore")
def checked_elements(values: Doubles, layout: SurfaceLayout, first_cell: int) -> Elements:
    """Return the elements of these rows. The first that cannot be right is an error.

    Cold cells are dropped later, so only their position and flow have to make sense.
    """
    elements, doubt = layout.elements(values, first_cell), doubt_of(layout.code)
    square, speed = elements.flow_squared, np.hypot(*elements.flow.T[1:3])
    tau, eta, temperature = values[:, 0], elements.eta, elements.temperature
    mu, volume = np.abs(elements.mu).max(axis=1), elements.volume
    cold, finite = temperature < COLDEST, np.isfinite(values)
    finite[cold, 14:] = True
    checks = [
        (finite.all(axis=1), finite.argmin(axis=1) + 1, "column {} is not a finite number"),
        (tau > 0, tau, f"τ is {{:.6g}} fm; {doubt}"),
        (np.abs(eta) <= _LARGEST_ETA, eta, f"η is {{:.6g}}; {doubt}"),
        (np.abs(square - 1) <= _FLOW_TOLERANCE, square, f"u·u is {{:.6g}}, not 1; {doubt}"),
        (elements.flow[:, 0] > 0, elements.flow[:, 0], f"u⁰ is {{:.6g}}; {doubt}"),
        (cold | (speed <= _FASTEST_FLOW), speed, f"the flow u_T is {{:.6g}}, over {_FASTEST_FLOW}"),
        (temperature <= HOTTEST, temperature, f"T is {{:.6g}} MeV, above {HOTTEST}; {doubt}"),
        (cold | layout.holds(values), tau, f"{layout.relation}, so the layout is unknown; {doubt}"),
        (cold | (mu <= _LARGEST_MU), mu, f"a chemical potential is {{:.6g}} MeV in size; {doubt}"),
        (np.isfinite(volume), volume, "the volume is {}"),
    ]
    if faults := [(int(ok.argmin()), n) for n, (ok, _, _) in enumerate(checks) if not ok.all()]:
        row, check = min(faults)
        _, found, message = checks[check]
        raise InputError(f"cell {first_cell + row}: {message.format(found[row])}")
    return elements


@np.errstate(all="ignore")
def music_records(floats: Doubles) -> NDArray[np.intp]:
    """Find the positions in a run of numbers at which a record of MUSIC evidently begins."""
    if len(floats) < 18:
        return np.zeros(0, np.intp)
    rows = np.lib.stride_tricks.sliding_window_view(floats, 18)
    square = rows[:, 8] ** 2 - rows[:, 9] ** 2 - rows[:, 10] ** 2 - rows[:, 11] ** 2
    starts = np.flatnonzero((abs(square - 1) <= _FLOW_TOLERANCE) & (rows[:, 8] > 0))
    rows = rows[starts]
    has_enthalpy = _has_enthalpy(rows, 18) | _has_enthalpy(rows, 16)
    found: NDArray[np.intp] = starts[has_enthalpy & (rows[:, 0] > 0) & (rows[:, 13] > 0)]
    return found
