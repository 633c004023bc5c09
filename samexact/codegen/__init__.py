"""Closed formulas and generated code, both from the recursion of the `partitions` method."""
