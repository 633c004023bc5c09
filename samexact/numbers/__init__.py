"""The kinds of number, and how they are read, converted and rounded.

A recursion takes a `Domain`, which is one kind of arithmetic, and never looks at a number's type.
"""

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from gmpy2 import mpq as Rational

if TYPE_CHECKING:
    from mpmath import mpf
    from sympy import Expr

# A number of some domain.
Number: TypeAlias = Any

# What a user may give. The last covers mpmath, gmpy2, SymPy, NumPy, uncertainties and gvar.
Real: TypeAlias = int | float | str | Fraction | Decimal | SupportsFloat

# What a user gets back: the kind that the input calls for.
Computed: TypeAlias = "Fraction | mpf | Expr | SupportsFloat"

__all__ = ["Computed", "Number", "Rational", "Real"]
