"""Extreme storm seas."""
