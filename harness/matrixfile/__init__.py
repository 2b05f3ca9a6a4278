"""Matrices from users' files, and polynomials as text. docs/matrix-files.md lists the formats."""
