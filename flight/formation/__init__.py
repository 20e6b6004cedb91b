"""What the app knows of the other satellites, and what it tells them."""
