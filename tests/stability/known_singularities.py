"""Cumulants whose nearest singularity is known in closed form.

With x = G′(t) the charge inside and Q the total, t = λ_in(x) − λ_out(Q − x), where λ(x) is the
chemical potential that gives the mean x. G is singular where x is infinite or dt/dx = 0.
"""

from fractions import Fraction
from math import factorial

import mpmath

import samexact
from samexact.physics import negative_binomial, poisson

exactly = mpmath.mp.clone()
exactly.dps = 60


def real(fraction):
    fraction = Fraction(fraction)
    return exactly.mpf(fraction.numerator) / fraction.denominator


def poisson_case(inside, outside, order):
    """x = Q a eᵗ/(a eᵗ + b) has its poles at eᵗ = −b/a."""
    cumulants = samexact.correct(poisson(inside, order), poisson(outside, order))
    return cumulants, exactly.mpc(exactly.log(real(outside) / real(inside)), exactly.pi)


def negative_binomial_case(r, p, s, q, order):
    """For r successes of probability p, e^λ = x/((1 − p)(r + x)). So z = eᵗ (1 − p)/(1 − q) obeys

        z (r + x)(Q − x) = x (s + Q − x).

    The discriminant of this quadratic in x vanishes at z = e^(±iθ) (Q + s)/(Q + r), with
    sin²(θ/2) = rs/((Q + r)(Q + s)). The pole at z = 1 belongs to the other root.
    """
    cumulants = samexact.correct(negative_binomial(r, p, order), negative_binomial(s, q, order))
    r, p, s, q = map(real, (r, p, s, q))
    total = r * (1 - p) / p + s * (1 - q) / q
    angle = 2 * exactly.asin(exactly.sqrt(r * s / ((total + r) * (total + s))))
    return cumulants, exactly.mpc(exactly.log((total + s) * (1 - q) / (total + r) / (1 - p)), angle)


def planted_case(terms, order, background=0):
    """G″ = Σ Re[w (1 − t/t₀)^e] + background·eᵗ, for `terms` (w, 1/t₀ as a pair of parts, e)."""
    cumulants = dict.fromkeys(range(2, order + 1), Fraction(background))
    for weight, (a, b), exponent in terms:
        x, y = Fraction(weight), Fraction(0)
        for n in range(order - 1):
            cumulants[n + 2] += x
            x, y = (x * a - y * b) * (n - exponent), (x * b + y * a) * (n - exponent)
    a, b = max((inverse for _, inverse, _ in terms), key=lambda z: z[0] ** 2 + z[1] ** 2)
    return cumulants, 1 / exactly.mpc(real(a), -abs(real(b)))


def gamma_cumulants(scale, order):
    """G = −ln(1 − scale·t)."""
    return {n: factorial(n - 1) * Fraction(scale) ** n for n in range(2, order + 1)}


def random_case(kind, random, order):
    def share():
        return Fraction(random.randint(1, 99), 100)

    def size():
        return Fraction(round(10 ** random.uniform(0.5, 3.5)), 10)

    def term():
        inverse = random.choice([-1, 1]) * share(), share() * (random.random() < 0.6)
        return size(), inverse, Fraction(random.choice([-12, -9, -6, -4, -3, 2, 3, 9]), 6)

    if kind == "Poisson":
        return poisson_case(size(), size(), order)
    if kind == "negative binomial":
        return negative_binomial_case(size(), share(), size(), share(), order)
    terms = [term() for _ in range(random.randint(2, 4))]
    one_per_distance = {x[1][0] ** 2 + x[1][1] ** 2: x for x in terms}
    return planted_case(list(one_per_distance.values()), order, size())
