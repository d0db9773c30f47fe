"""Trees, offspring distributions and simulation."""
