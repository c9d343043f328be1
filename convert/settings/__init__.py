"""A site's configuration and decisions files."""
