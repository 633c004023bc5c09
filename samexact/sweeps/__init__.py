"""From a file of problems to rows of results."""
