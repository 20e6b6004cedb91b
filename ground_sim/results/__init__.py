"""What a plan or a run comes to: its figures, its verdict and its summary."""
