"""What the app commands: a firing, and the slew before it."""
