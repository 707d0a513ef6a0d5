"""Serve the built site and drive Chromium over it: previews and the PDF."""
