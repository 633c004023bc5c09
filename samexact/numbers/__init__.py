"""The one place that knows each library's number type.

Exact work is done on `Rational`, which is gmpy2's `mpq`. The recursions also run on balls,
floats of any width and rational functions; `Number` stands for any of these.
"""

from typing import Any, TypeAlias

from gmpy2 import mpq as Rational

Number: TypeAlias = Any

__all__ = ["Number", "Rational"]
