"""From hazard polygons to risk bands, links cut at their contours, and exits."""
