"""Running the notebooks, on Dask and through a cache, and publishing what they make."""
