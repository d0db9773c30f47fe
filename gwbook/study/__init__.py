"""The experiments behind the book: the grid, its results, the claims, and how a page shows them."""
