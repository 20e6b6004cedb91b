"""What the app is told in flight, each checked before it counts."""
