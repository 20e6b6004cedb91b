"""The scenario file: its keys, how it is read, and the mission that it describes."""
