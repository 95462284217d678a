"""The compiled twin of the PyMC graph."""
