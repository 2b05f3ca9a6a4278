"""Toeplitz-like, Hankel-like and Toeplitz+Hankel-like matrices over a finite field.

Z is the down-shift, U = Z + Z^T, and J the reversal. A block of vectors is an array with one vector in
each row, and so are generators: for the pair (g, h) of such arrays, G H^T is g.T @ h.
"""
