"""How many significant digits the format gives to each kind of decimal."""

DECIMAL_DIGITS = 36  # Enough to tell any two numbers of quadruple precision apart.
MIDPOINT_DIGITS = 50
SCALE_DIGITS = 3
