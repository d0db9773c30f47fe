"""The kinds of record that people have. Each brings its likelihood, its simulator and its check."""

from gwlib.registry import Registry

# What each kind leaves in a fit, under the name that a saved fit gives it.
EVIDENCE = Registry(
    families="gwlib.records.summary:Summary", sizes="gwlib.records.size_summary:SizeSummary"
)
