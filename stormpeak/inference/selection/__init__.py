"""Candidate models, their left-out scores and weights, and the mix."""
