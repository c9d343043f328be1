"""After the load: what was sent to a system, compared with what it gives back."""
