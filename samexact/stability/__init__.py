"""How results respond to errors and to rounding, and how they grow with the order."""
