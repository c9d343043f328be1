"""The local web app in which a migration is run and reviewed."""
