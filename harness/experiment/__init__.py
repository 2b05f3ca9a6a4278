"""Experiment files: their keys, their checks, and the code that they bring along."""
