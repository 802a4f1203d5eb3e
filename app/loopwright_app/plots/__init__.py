"""The plots, one to a file, and the canvas they share."""
