"""OpenStreetMap in every form, through one set of tag rules."""
