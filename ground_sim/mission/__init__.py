"""Keys to numbers: the orbits, the schedule and its windows, the draws, the app's settings."""
