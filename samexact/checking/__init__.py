"""Testing someone else's program, or Python function, against a reference table."""
