"""Many cases of one scenario: Monte Carlo campaigns, and the study of burn and coast lengths."""
