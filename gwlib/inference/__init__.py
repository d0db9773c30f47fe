"""Inference from the likelihood recursion, which needs no sum over trees."""
