"""The distribution of the N-year maximum, and design rules."""
