"""Reading and writing on the disk, for every room."""
