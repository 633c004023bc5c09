"""Many problems at once in NumPy, each with a proved error. docs/reference/arrays.md has the proof.

The recursion is recorded once for a shape of problem (program.py). Each of its operations gets a
bound on its error (bounds.py), and both run on blocks of elements (tape.py). What misses the
tolerance is redone in a wider arithmetic, and at last in rationals (solving.py).
"""

from samexact.extras import require_extra

require_extra("arrays", "numpy", "samexact.arrays")
