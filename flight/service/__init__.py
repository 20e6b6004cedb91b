"""The app as a program on the flight computer: `python -m flight`."""
