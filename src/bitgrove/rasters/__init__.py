"""Flow-direction rasters as functions."""
