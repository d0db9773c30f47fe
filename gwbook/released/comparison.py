"""The rows of the completed Table 2."""

ROWS = ("exact", "approximate", "mle", "posterior", "prior", "uniform")
