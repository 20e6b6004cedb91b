"""Text to checked keys. It works nothing out."""
