"""A run's folder: a manifest, and the trials in Parquet files that never change once they are written."""
