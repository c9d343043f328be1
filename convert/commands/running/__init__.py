"""What the verbs that make a run share: its plan, the run itself, and its account."""
