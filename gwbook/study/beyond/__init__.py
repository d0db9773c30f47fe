"""Experiments and figures for the second part of the book, which is ours and not the paper's."""
