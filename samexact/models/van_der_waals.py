"""The van der Waals fluid, which has a critical point and two phases (Sec. IV A).

    Z(V, N) = (V − bN)ᴺ exp(aN²/VT) / N!

With T and the density n over their critical values, x = bN/V is n/3 and a/(bT) is 27/(8T).
Without conservation, μ/T = ln(x/(1 − x)) + x/(1 − x) − 27x/(4T) up to a constant.
"""

from math import ceil

from flint import arb

from samexact import limits
from samexact.algebra.bell import dot
from samexact.algebra.exponential import logarithm
from samexact.arguments import read_exact, read_order, read_positive, read_share, shown
from samexact.core.correction import correct_uniform
from samexact.cost import bits_at_order, enforce_cost, enforce_seconds
from samexact.cumulants import Cumulants
from samexact.errors import InputError, warn
from samexact.indices import Index
from samexact.models.canonical.digits import CanonicalResult, Comparison
from samexact.numbers import Rational, Real
from samexact.numbers.balls import BALLS, flint_settings, to_ball
from samexact.numbers.conversion import to_fraction
from samexact.numbers.proofs import binary_exponent
from samexact.numbers.rounding import shortest_text

NAMES = ("n",)
METASTABLE = "a uniform fluid is only metastable there, since two phases coexist"


def van_der_waals(T: Real, density: Real, order: int) -> Cumulants:
    """The number of particles of a van der Waals fluid, without conservation.

    Args:
        T: The temperature over its critical value.
        density: The density over its critical value, below 3.
        order: The highest order.

    Returns:
        The exact cumulants per particle. They do not exist on or inside the spinodal, which is
        an error. Between it and the binodal they are a metastable phase's, with a warning.

    >>> van_der_waals("1.2", 1, order=2)
    Cumulants({1: Fraction(1, 1), 2: Fraction(8, 3)}, names=('n',))
    """
    fluid = Fluid(T, density)
    fluid.require_stable()
    if fluid.has_two_phases():
        warn(f"{fluid}: {METASTABLE}")
    return fluid.per_particle(read_order(order))


def canonical_van_der_waals(
    T: Real, density: Real, number: Real, alpha: Real, order: int = 4, *, digits: int = 30
) -> CanonicalResult:
    """The particles in a share of a van der Waals fluid of fixed number, exactly and at any size.

    Args:
        T, density: As for `van_der_waals`, but anywhere, also where two phases coexist.
        number: The number of particles in the whole volume.
        alpha: The share of the volume that is observed.
        order: The highest order.
        digits: How many digits to prove.

    Returns:
        The exact cumulants and those of SAM, as from `canonical_sources`. SAM's are fractions,
        or None on and inside the spinodal.

    >>> found = canonical_van_der_waals("1.2", 1, 340, "0.2", order=2, digits=6)
    >>> found.canonical.decimal(2), found.sam[2]
    ('133.245', Fraction(2176, 15))
    """
    return compare_fluid(T, density, number, alpha, order).result(digits)


def compare_fluid(T: Real, density: Real, number: Real, alpha: Real, order: int) -> Comparison:
    """Check the arguments, and set up the exact cumulants and those of SAM."""
    fluid, order = Fluid(T, density), read_order(order)
    count, share = read_exact("`number`", number), read_share(alpha)
    if count < 1 or count.denominator > 1:
        raise InputError(f"`number` must be a whole number of at least 1, not {shown(number)}")
    exact = _TwoParts(fluid, int(count), share, order).cumulants
    if not fluid.is_stable:
        return Comparison(NAMES, [exact], ["SAM has no answer on and inside the spinodal"])
    sam = correct_uniform(fluid.per_particle(max(order, 2)), share, count, order)
    notes = [f"SAM takes the fluid as uniform, but {METASTABLE}"] * fluid.has_two_phases()
    return Comparison(NAMES, [exact, sam], notes)


class Fluid:
    """One state. `filling` is x, and `attraction` is a/(bT)."""

    def __init__(self, T: Real, density: Real) -> None:
        self._temperature, self._density = read_positive("T", T), read_exact("`density`", density)
        if not 0 < self._density < 3:
            raise InputError(
                f"`density` must lie between 0 and 3, at which the particles fill the volume, "
                f"not {shown(density)}"
            )
        self.filling, self.attraction = self._density / 3, Rational(27, 8) / self._temperature
        self.is_stable = bool(2 * self.attraction * self.filling * (1 - self.filling) ** 2 < 1)

    def __str__(self) -> str:
        temperature, density = map(shown, map(shortest_text, (self._temperature, self._density)))
        return f"T = {temperature}, density = {density}"

    def require_stable(self) -> None:
        if not self.is_stable:
            raise InputError(
                f"{self} lies on or inside the spinodal, where a uniform fluid has no cumulants; "
                "the exact canonical answer still holds there"
            )

    def per_particle(self, order: int) -> Cumulants:
        """Expand x in μ/T, from x′ = p + 2a/(bT)·p x′ with p = x (1 − x)². κ_n/N is x⁽ⁿ⁻¹⁾/x."""
        enforce_cost(2 * order**2, 4 * bits_at_order(order, [self.filling, self.attraction]))
        zero, pull = Rational(0), 2 * self.attraction
        # The Taylor coefficients of x, x², p and x′.
        x, square, p, slope = [self.filling], list[Rational](), list[Rational](), list[Rational]()
        cumulants, scale = {1: Rational(1)}, 1 / self.filling
        for n in range(1, order):
            square.append(dot(x, reversed(x), zero))
            p.append(x[-1] - 2 * square[-1] + dot(x, reversed(square), zero))
            slope.append((p[-1] + pull * dot(slope, reversed(p), zero)) / (1 - pull * p[0]))
            x.append(slope[-1] / n)
            scale *= n
            cumulants[n + 1] = x[-1] * scale
        return Cumulants({n: to_fraction(value) for n, value in cumulants.items()}, names=NAMES)

    def has_two_phases(self) -> bool:
        """Tell whether the state lies inside the binodal.

        Equal pressures and chemical potentials give x/(1 − x) = f e^{±y} for the two phases, at
        T = 27 f (f + cosh y) / 4(1 + 2f cosh y + f²)², which falls from 1 as y grows from 0.
        Here f = (y cosh y − sinh y)/(sinh y cosh y − y).
        """
        if self._temperature >= 1:
            return False
        with flint_settings(bits=400):
            low, high = arb(2) ** -80, arb(2) ** 30
            for _ in range(100):
                y = (low * high).sqrt().mid()
                sinh, cosh = y.sinh_cosh()
                f = (y * cosh - sinh) / (sinh * cosh - y)
                there = 27 * f * (f + cosh) / (4 * (1 + 2 * f * cosh + f * f) ** 2)
                low, high = (y, high) if there > to_ball(self._temperature) else (low, y)
            return bool(abs((to_ball(self.filling / (1 - self.filling)) / f).log()) < y)


class _TwoParts:
    """N₁ particles lie inside with the weight Z(αV, N₁) Z((1 − α)V, N − N₁)."""

    def __init__(self, fluid: Fluid, number: int, alpha: Rational, order: int) -> None:
        self._fluid, self._number, self._order = fluid, number, order
        # The weights of N₁ and N₁ + 1 differ by up to exp(2a/bT), and a cumulant may be as small.
        exponent = int(2 * fluid.attraction * Rational(10, 23))
        limits.enforce("the size of the exponent at so low a T", exponent, limits.EXPONENT)
        # In units of b. A part holds fewer particles than that, unless it is empty.
        self._volumes = alpha * number / fluid.filling, (1 - alpha) * number / fluid.filling
        most_inside, most_outside = (int(min(max(ceil(x) - 1, 0), number)) for x in self._volumes)
        self._inside = range(number - most_outside, most_inside + 1)
        if not self._inside:
            raise InputError(
                f"at {fluid}, the two parts of the volume have no room for {number} whole particles"
            )
        # Moments about a value near the mean cancel less.
        self._centre = min(max(int(alpha * number), self._inside[0]), self._inside[-1])

    def cumulants(self, bits: int) -> tuple[dict[Index, arb], float]:
        """Enclose the cumulants of N₁ to about `bits` bits, and estimate the seconds."""
        order, size = self._order, self._number.bit_length()
        bits += order * (size // 2 + order.bit_length()) + 2 * size + 16
        bits += max(binary_exponent(self._fluid.attraction), 0)
        terms = min(self._inside.stop - self._inside.start, 10**30)
        seconds = (terms * (bits / 8 + 2 * order) + order**2) * BALLS.seconds(bits)
        enforce_seconds(seconds)
        with flint_settings(bits=bits):
            attraction, volumes = to_ball(self._fluid.attraction), list(map(to_ball, self._volumes))

            def log_weight(count: int, volume: arb) -> arb:
                if not count:
                    return arb(0)
                per_particle = (volume - count).log() + attraction * count / volume
                return count * per_particle - arb(count + 1).lgamma()

            sums = [arb(0)] * (order + 1)
            for count in self._inside:
                term = sum(map(log_weight, (count, self._number - count), volumes), arb(0)).exp()
                for n in range(order + 1):
                    sums[n] += term
                    term *= count - self._centre
            found = logarithm({(n,): sums[n] / sums[0] for n in range(1, order + 1)}, BALLS)
            found[1,] += self._centre
        if self._volumes[0] == self._volumes[1]:  # Then the parts are mirror images.
            found |= {(n,): arb(0) for n in range(3, order + 1, 2)}
        return found, seconds
