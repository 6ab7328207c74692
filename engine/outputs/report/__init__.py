"""The HTML report. It is made from the layers of a result alone, so a stored plan gives the same one."""
