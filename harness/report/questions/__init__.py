"""One file for each question that the report answers. Each turns the analyses into a `Section`, or into None."""
