"""From files and objects to a record of sea states."""
