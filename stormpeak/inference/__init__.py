"""Posterior sampling, maximum likelihood, thresholds and model comparison."""
