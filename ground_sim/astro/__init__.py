"""Calendars and reference frames, from brahe and its bundled data. Nothing is downloaded."""
