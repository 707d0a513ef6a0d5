"""Mark a pile of handed-in notebooks with the book's own checks."""
