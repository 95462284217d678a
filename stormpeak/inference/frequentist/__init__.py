"""Maximum likelihood, its standard errors, bootstraps and tests, as in the papers."""
