"""Exact characteristic and minimal polynomials of Toeplitz-like, Hankel-like and Toeplitz+Hankel-like matrices.

The public interface is the names below, `algos.theory` and `algos.lab`. Everything else may change.
"""

from algos.api.constructors import from_dense, hankel, hankel_like, toeplitz, toeplitz_like, toeplitz_plus_hankel_like
from algos.api.determinant import determinant
from algos.api.matrix import Matrix
from algos.api.result import Result
from algos.api.solve import charpoly, minpoly
from algos.api.special import block_hankel, block_toeplitz, circulant, multiplication_matrix
from algos.errors import InputError, NotGenericError, UnsupportedError

__all__ = [
    "InputError",
    "Matrix",
    "NotGenericError",
    "Result",
    "UnsupportedError",
    "block_hankel",
    "block_toeplitz",
    "charpoly",
    "circulant",
    "determinant",
    "from_dense",
    "hankel",
    "hankel_like",
    "minpoly",
    "multiplication_matrix",
    "toeplitz",
    "toeplitz_like",
    "toeplitz_plus_hankel_like",
]
