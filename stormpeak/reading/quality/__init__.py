"""Values that are not to be used: flagged by their provider, or set aside by the user."""
