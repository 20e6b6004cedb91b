"""The true motion of both satellites."""
