"""From a hypersurface to a table of cells, in doubles. These modules need NumPy and SciPy."""
