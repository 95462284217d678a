"""Files to sea states to storms to exceedances; sectors and influence."""
