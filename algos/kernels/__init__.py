"""Compiled loops. They take the modulus as an argument, release the GIL and check nothing.

Elements are stored signed (int32 or int64), because numba turns a mix of uint64 and int64 into floats. Those of a
prime field from 2^62 up are stored as in `limbs`.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
