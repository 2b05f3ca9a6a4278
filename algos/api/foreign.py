"""Users' objects as plain arrays of numbers: lists, iterables, and the types of numpy, SciPy, SymPy, FLINT and galois.

SymPy, SciPy and galois are slow to import. If the user has not imported one, no value can be of its types.
"""

import sys
from collections.abc import Iterable, Mapping, Set, Sized
from itertools import islice
from typing import Any, NamedTuple

import flint
import numpy as np

from algos.errors import InputError
from algos.kernels import Array

_FLINT_MATRICES = (flint.fmpz_mat, flint.fmpq_mat, flint.nmod_mat, flint.fmpz_mod_mat)
_PLAIN_NUMBERS = (int, float, bool)


class Given(NamedTuple):
    """An argument, read once."""

    name: str
    values: Array
    # Its entries bring these fields, each as something that the argument `field` takes.
    fields: list[Any]


def _is_instance(value: Any, module: str, name: str) -> bool:
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(value, kind)


def is_galois_class(value: Any) -> bool:
    galois = sys.modules.get("galois")
    return bool(galois and isinstance(value, type) and issubclass(value, galois.FieldArray))


def is_sparse(value: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return bool(sparse and sparse.issparse(value))


def _residue_field(modulus: int, name: str) -> int:
    """Return the modulus, unless it is not prime. The integers modulo 8 are not GF(8)."""
    if not flint.fmpz(modulus).is_probable_prime():
        raise InputError(f"{name} holds integers modulo {modulus}, which is not a prime, so they form no field")
    return int(modulus)


class FieldDescription(NamedTuple):
    """A finite field. The coefficients of its modulus ascend, and a prime field has none."""

    characteristic: int
    degree: int
    modulus: tuple[int, ...] | None


def _field_of(element: Any) -> FieldDescription:
    """Work out the field of one of FLINT's extension elements, which does not tell its context."""
    minus_one = (element * 0 - 1).to_list()
    p, degree = int(minus_one[0]) + 1, len(minus_one)
    if degree == 1:
        return FieldDescription(p, 1, None)
    top = (element * 0 + flint.fmpz_poly([0] * degree + [1])).to_list()
    return FieldDescription(p, degree, (*(-int(digit) % p for digit in top), 1))


class _Reader:
    def __init__(self, name: str, limit: int, levels: int) -> None:
        self.name, self._limit, self._levels, self.fields = name, limit, levels, list[Any]()

    def _bring(self, field: Any) -> None:
        if field not in self.fields:
            self.fields.append(field)

    def _bring_residues(self, modulus: Any) -> None:
        if modulus not in self.fields:
            self.fields.append(_residue_field(int(modulus), self.name))

    def _refuse_if_too_long(self, length: int) -> None:
        if length > self._limit:
            raise InputError(f"{self.name} is too large: n is limited to {self._limit:,}")

    def _unwrapped(self, value: Any) -> Any:
        """Return a matrix of another library as an array or as nested lists."""
        if _is_instance(value, "numpy.ma", "MaskedArray"):
            raise InputError(f"{self.name} is a masked array; say what its masked entries are, with filled()")
        if is_galois_class(type(value)):
            self._bring(type(value))
        if isinstance(value, _FLINT_MATRICES):
            self._refuse_if_too_long(value.nrows())
            if hasattr(value, "modulus"):
                self._bring_residues(value.modulus())
                return [[int(entry) for entry in row] for row in value.tolist()]
            return value.tolist()
        is_domain_matrix = _is_instance(value, "sympy.polys.matrices", "DomainMatrix")
        if is_domain_matrix or is_sparse(value) or _is_instance(value, "sympy", "MatrixBase"):
            self._refuse_if_too_long(max(value.shape))
            if is_domain_matrix and value.domain.is_FiniteField:
                self._bring_residues(value.domain.characteristic())
            return value.toarray() if is_sparse(value) else (value.to_Matrix() if is_domain_matrix else value).tolist()
        # Converting a DataFrame as a whole would turn its integers into floats, if one column holds floats.
        return value.astype(object).to_numpy() if _is_instance(value, "pandas", "DataFrame") else value

    def _entry(self, value: Any) -> Any:
        if isinstance(value, flint.nmod) or _is_instance(value, "sympy.polys.domains.modularinteger", "ModularInteger"):
            self._bring_residues(value.modulus())
            return int(value)
        if isinstance(value, flint.fmpz_mod):
            # It does not tell its modulus, but its -1 does.
            self._bring_residues(int(value * 0 - 1) + 1)
            return int(value)
        if isinstance(value, flint.fq_default):
            field = _field_of(value)
            self._bring(field)
            return sum(int(digit) * field.characteristic**i for i, digit in enumerate(value.to_list()))
        return value

    def read(self, value: Any, depth: int = 0) -> Any:
        value = self._unwrapped(value)
        if isinstance(value, np.ndarray):
            self._refuse_if_too_long(len(value) if value.ndim else 0)
            if value.dtype != object:
                return value.view(np.ndarray) if value.ndim else value.view(np.ndarray)[()]
            value = value.tolist()
        if isinstance(value, Mapping | Set):
            raise InputError(f"{self.name} holds a {type(value).__name__}, whose entries have no places; use a list")
        if isinstance(value, str | bytes) or not isinstance(value, Iterable):
            return self._entry(value)
        if depth == self._levels:
            raise InputError(f"{self.name} is nested more than {self._levels} levels deep")
        self._refuse_if_too_long(len(value) if isinstance(value, Sized) else 0)
        items = list(islice(value, self._limit + 1))
        self._refuse_if_too_long(len(items))
        return [item if type(item) in _PLAIN_NUMBERS else self.read(item, depth + 1) for item in items]


def read(value: Any, name: str, limit: int, levels: int = 2) -> Given:
    """Read an argument that may have at most `limit` rows, and at most so many entries in each."""
    reader = _Reader(name, limit, levels)
    plain = reader.read(value)
    try:
        return Given(name, plain if isinstance(plain, np.ndarray) else np.array(plain, dtype=object), reader.fields)
    except ValueError:
        raise InputError(f"the rows of {name} have different lengths") from None
