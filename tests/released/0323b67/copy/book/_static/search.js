// Excerpts in search results are fetched, which browsers forbid for a site opened from the disk.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
