"""A site's own edits."""
