"""The pages: each runs its trials, and sets their results against a paper or a target."""
