"""Network flow tools that the planners and the bound share."""
