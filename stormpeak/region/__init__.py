"""A study at every sea point of a grid, on Dask."""
