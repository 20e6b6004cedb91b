"""What the app believes of the relative orbit and of its thruster."""
