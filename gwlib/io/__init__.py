"""Users' files: reading them, and writing samples that read back."""

from gwlib.registry import Registry

# A file that claims no format is tried as each of these in turn.
FORMATS = Registry(
    table="gwlib.io.formats.table:Links",
    coupons="gwlib.io.formats.coupons:Coupons",
    histogram="gwlib.io.formats.histogram:Histogram",
    sizes="gwlib.io.formats.sizes:Sizes",
    arrows="gwlib.io.formats.arrows:Arrows",
    newick="gwlib.io.formats.newick:Newick",
    paths="gwlib.io.formats.paths:Paths",
)
