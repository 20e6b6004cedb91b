"""What the ground sees of the plan, and its approval."""
