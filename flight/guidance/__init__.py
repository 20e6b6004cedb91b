"""What the app plans."""
