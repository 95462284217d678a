"""Each engine's path from storms to results, and the saved format."""
