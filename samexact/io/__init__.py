"""Users' files: reading input, writing results, drawing plots."""
