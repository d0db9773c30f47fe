"""From a record to a fit: estimating, comparing, checking, reporting and saving."""
