"""From a physical model to its cumulants."""
