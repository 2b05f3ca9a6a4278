"""One module for each method. Each is a function from a matrix and a `Task` to an `Answer`."""
