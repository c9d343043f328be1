"""A site's own edits: what each names, which fields it picks, and what its verb makes of them."""
