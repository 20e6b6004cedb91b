"""States, bodies and thrust, to the true motion. It uses none of the flight code."""
