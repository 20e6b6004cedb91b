"""Flies a mission, in open or closed loop, to a plain record of what happened."""
