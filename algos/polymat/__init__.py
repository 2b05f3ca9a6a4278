"""Polynomial matrices: arrays of shape (rows, columns, coefficients), by ascending degree.

A polynomial is an array of one axis. Leading axes, where a function allows them, are a batch.
"""
