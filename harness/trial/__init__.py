"""One trial: what it is, and how the child process of a worker runs it."""
