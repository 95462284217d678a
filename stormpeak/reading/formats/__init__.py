"""Each kind of file, read into the same rows."""
