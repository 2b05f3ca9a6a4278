"""The asv suite. asv drops a benchmark's history when its `version` changes: raise it only if its meaning does."""
