"""Pictures, pages and tables of results.

A function that takes `axes` draws on them, or on a new pyplot figure, and returns them.
"""

from costfire.reports.pictures import epidemic_curve, outbreak, save_picture
from costfire.reports.plan_table import save_csv
from costfire.reports.playback import playback, save_playback

__all__ = ["epidemic_curve", "outbreak", "playback", "save_csv", "save_picture", "save_playback"]
