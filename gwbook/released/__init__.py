"""Helpers that only the notebooks of release 0.1.0 call, which reach them by `gwlib.forwarding`.

Today's notebooks do this work in their own cells. Nothing else of ours may import these.
"""
