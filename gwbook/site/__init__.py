"""From a folder of executed notebooks to a static site and a PDF."""

from gwbook.site.build import build_site
from gwbook.site.pdf import find_chromium

__all__ = ["build_site", "find_chromium"]
