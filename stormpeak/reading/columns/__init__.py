"""What each column or variable of a file holds."""
