"""The experiments behind the book, and the machinery that builds it."""
