"""What is known of each character set: how it reads, how it breaks, and how to tell it."""
