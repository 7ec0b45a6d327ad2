"""Figures, the study report and playback. `costfire.plots` is the public face."""
