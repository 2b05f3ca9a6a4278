"""A polynomial, and how it was found."""

from dataclasses import dataclass, field
from typing import Any

import flint

from algos.api.domain import Domain
from algos.errors import UnsupportedError


@dataclass(frozen=True)
class Result:
    """`coefficients` ascend, and the last is 1. Over GF(p^k) they are in galois's integer form."""

    coefficients: list[int]
    # The method that gave the answer; never "auto".
    method: str
    # Whether the polynomial is proved. If not, it is wrong with probability at most `error_bound`.
    certified: bool
    error_bound: float
    # Every method that ran, in order.
    route: tuple[str, ...]
    # Those of m, r, s and the number of series terms that the method has.
    parameters: dict[str, int]
    _domain: Domain = field(repr=False)

    def to_galois(self) -> Any:
        """As a `galois.Poly`."""
        if self._domain.order is None:
            raise UnsupportedError("galois has no polynomials over the integers; use to_flint()")
        import galois

        return galois.Poly(self.coefficients, field=self._domain.galois_field(), order="asc")

    def to_flint(self) -> Any:
        """As an `fmpz_poly`, an `nmod_poly` or an `fq_default_poly`."""
        order, modulus = self._domain.order, self._domain.modulus
        if order is None:
            return flint.fmpz_poly(self.coefficients)
        if modulus is None:
            return flint.nmod_poly(self.coefficients, order)
        p = self._domain.arithmetic.characteristic
        context = flint.fq_default_ctx(p, modulus=flint.fmpz_mod_poly_ctx(p)(list(modulus)))
        elements = [context([c // p**i % p for i in range(len(modulus) - 1)]) for c in self.coefficients]
        return flint.fq_default_poly_ctx(context)(elements)
