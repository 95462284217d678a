"""Posteriors: sampling, diagnostics, summaries, predictive checks and ArviZ."""
