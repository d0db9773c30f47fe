"""Building the book: run the notebooks, join their results, render the site and publish it.

``book.build_book`` is the way in, and calls the other modules in the order that data flows.
"""
