"""One reader for each file format, and what several of them share."""
