"""Trees, samples, offspring distributions and simulation."""
