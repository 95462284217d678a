"""The GPD, covariate bases, return levels, priors, PyMC graphs and simulation."""
