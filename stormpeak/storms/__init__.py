"""From a record to its storms, and to the peaks above a threshold."""
