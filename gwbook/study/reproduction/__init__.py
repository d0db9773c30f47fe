"""The tables, figures and claims of the book's first part, which follows the paper."""
