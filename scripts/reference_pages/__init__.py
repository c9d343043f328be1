"""A module for each page of docs/reference. Its `page()` gives the paragraphs."""
