"""The trials: each simulates one record from its index, and returns what it measured."""
