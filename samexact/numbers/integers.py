"""GMP's integers, in which the default method does exact work without any gcd."""

from gmpy2 import mpz

from samexact.numbers.domain import Domain


class _Integers(Domain):
    flint_name = "fmpz"
    overhead_seconds = 5e-8  # Most of their products are formed inside FLINT's polynomials.


INTEGERS = _Integers(mpz(1))
