"""The columns and conventions in which each hydrodynamic code writes a surface.

All begin with τ, x, y, η, dσ_μ and u^μ. The sources are `src/evolve.cpp` of MUSIC (1fd9f40),
`src/fld.cpp` of vHLLE (3ae575a), and `read_surf_VH_old` in `src/cpp/readindata.cpp` of iS3D
(ab32864), which is its mode 0.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from samexact.errors import InputError
from samexact.models.fireball.surface.elements import HBAR_C, Doubles, Elements, boosted
from samexact.models.units import MEV_PER_GEV

COLDEST, HOTTEST = 1, 400  # MeV; the accuracy of the acceptance is tested between these.
LARGEST_MU = 1500  # MeV
FASTEST_FLOW = 50  # u_T
LARGEST_ETA = 20
# Real files keep u·u = 1 to about 10⁻³.
_FLOW_TOLERANCE = 0.01

WRONG_CODE = "is `code` right?"


class SurfaceFormat(NamedTuple):
    """`convert` takes the numbers of the cells and their rows of values."""

    title: str
    widths: tuple[int, ...]
    convert: Callable[[NDArray[np.int64], Doubles], Elements]


def _from_music(cell: NDArray[np.int64], values: Doubles) -> Elements:
    """Milne components in powers of fm. dσ lacks the factor τ, and u³ is τu^η."""
    normal = values[:, 4:8].copy()
    normal[:, :3] *= values[:, :1]
    temperature, mu = values[:, 13] * HBAR_C, values[:, [14, 16, 15]] * HBAR_C
    return Elements(cell, values[:, 3], normal, values[:, 8:12], temperature, temperature, mu)


def _from_vhlle(cell: NDArray[np.int64], values: Doubles) -> Elements:
    """Cartesian components in the laboratory, and GeV."""
    eta = values[:, 3]
    normal, flow = boosted(values[:, 4:8], eta), boosted(values[:, 8:12], -eta)
    temperature, mu = values[:, 12] * MEV_PER_GEV, values[:, 13:16] * MEV_PER_GEV
    return Elements(cell, eta, normal, flow, temperature, temperature, mu)


def _from_is3d(cell: NDArray[np.int64], values: Doubles) -> Elements:
    """Milne components in powers of fm, with u³ = u^η. There is no μ_Q or μ_S."""
    normal, flow = values[:, 4:8].copy(), values[:, 8:12].copy()
    normal[:, 3] /= values[:, 0]
    flow[:, 3] *= values[:, 0]
    temperature, mu = values[:, 13] * HBAR_C, np.zeros((len(values), 3))
    if values.shape[1] > 26:
        mu[:, 0] = values[:, 26] * HBAR_C
    return Elements(cell, values[:, 3], normal, flow, temperature, temperature, mu)


FORMATS = {
    "music": SurfaceFormat("MUSIC", (28, 29, 30, 31, 32, 33, 34), _from_music),
    "music-binary": SurfaceFormat("MUSIC", (34, 72), _from_music),  # 72 with vorticity
    "vhlle": SurfaceFormat("vHLLE", (17, 27, 29), _from_vhlle),  # 17 without viscous terms
    "is3d": SurfaceFormat("iS3D", (26, 27, 32), _from_is3d),  # 27 with μ_B, 32 with diffusion too
}


def checked_elements(values: Doubles, code: str, first_cell: int) -> Elements:
    """The elements of these rows of a file. The first that cannot be right is an error."""
    with np.errstate(all="ignore"):
        elements = FORMATS[code].convert(first_cell + np.arange(len(values)), values)
        square, speed = elements.flow_squared, np.hypot(*elements.flow.T[1:3])
        tau, eta, temperature = values[:, 0], elements.eta, elements.temperature
        mu, volume = np.abs(elements.mu).max(axis=1), elements.volume
    finite = np.isfinite(values)
    checks = [
        (finite.all(axis=1), finite.argmin(axis=1) + 1, "column {} is not a finite number"),
        (tau > 0, tau, f"τ is {{:.6g}} fm; {WRONG_CODE}"),
        (np.abs(eta) <= LARGEST_ETA, eta, f"η is {{:.6g}}; {WRONG_CODE}"),
        (np.abs(square - 1) <= _FLOW_TOLERANCE, square, f"u·u is {{:.6g}}, not 1; {WRONG_CODE}"),
        (elements.flow[:, 0] > 0, elements.flow[:, 0], f"u⁰ is {{:.6g}}; {WRONG_CODE}"),
        (speed <= FASTEST_FLOW, speed, f"the transverse flow u_T is {{:.6g}}, over {FASTEST_FLOW}"),
        (
            (temperature >= COLDEST) & (temperature <= HOTTEST),
            temperature,
            f"T is {{:.6g}} MeV, outside {COLDEST} to {HOTTEST}; {WRONG_CODE}",
        ),
        (mu <= LARGEST_MU, mu, f"a chemical potential is {{:.6g}} MeV in size; {WRONG_CODE}"),
        (np.isfinite(volume), volume, "the volume is {}"),
    ]
    if faults := [(int(ok.argmin()), n) for n, (ok, _, _) in enumerate(checks) if not ok.all()]:
        row, check = min(faults)
        _, found, message = checks[check]
        raise InputError(f"cell {first_cell + row}: {message.format(found[row])}")
    return elements


def refuse_lookalike(values: Doubles, code: str) -> None:
    """The text formats can have the same number of columns, and may pass each other's checks.

    Their columns 13 to 18 differ. Only MUSIC has the enthalpy, as (e + P)/T in column 18, and only
    iS3D has the pressure, in column 15. Both have e in column 13, where vHLLE has T in GeV.
    """
    if code == "music-binary" or values.shape[1] < 18:
        return
    energy, temperature, pressure = values.T[12:15]
    with np.errstate(all="ignore"):
        enthalpy = values[:, 17] * temperature
        is_music = (enthalpy > energy) & (enthalpy < 1.5 * energy)
        is_hadron_gas = (energy > temperature**4) & (energy < 100 * temperature**4)
    fits = {
        "music": is_music,
        "is3d": ~is_music & is_hadron_gas & (pressure > 0) & (pressure < energy / 2),
        "vhlle": ~is_music & (energy > 0) & (energy < HOTTEST / MEV_PER_GEV),
    }
    for other, fit in fits.items():
        if fit.all() and not fits[code].any() and values.shape[1] in FORMATS[other].widths:
            raise InputError(
                f"cell 1: columns 13 to 18 are like those of {FORMATS[other].title}, "
                f"not {FORMATS[code].title}; try `code='{other}'`"
            )
