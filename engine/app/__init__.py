"""The command line and the commands. Only this folder sees all the options."""
