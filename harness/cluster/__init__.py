"""Running jobs on Dask: the connection, the window of tasks, and the child process that enforces limits."""
