"""Read a chapter, run it, and lint its code."""
