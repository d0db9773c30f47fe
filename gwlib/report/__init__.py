"""Plain values as text, HTML and pictures."""
