"""Where the tail begins: rules, curves and stability."""
