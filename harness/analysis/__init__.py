"""Pure functions from a DataFrame of trials to a DataFrame of results. docs/statistics.md gives the methods."""
