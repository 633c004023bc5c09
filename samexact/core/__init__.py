"""The correction: its forms, its methods, its derivatives and its inverse."""
