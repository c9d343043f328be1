"""Records on their way: chunks, the stages and their loop, workers, the destination."""
