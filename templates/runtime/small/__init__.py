"""Small structures and their text, many choices at a time."""
