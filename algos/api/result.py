"""A polynomial, and how it was found."""

from dataclasses import dataclass, field
from typing import Any

import flint

from algos.api.domain import Domain
from algos.errors import UnsupportedError
from algos.polymat import factors


@dataclass(frozen=True)
class Result:
    """A polynomial, and how it was found.

    Attributes
    ----------
    coefficients : list of int or Fraction
        The coefficients by ascending degree, of which the last is 1. Over GF(p^k) they are in galois's integer form.
    method : str
        The method that gave the answer, which is never "auto".
    certified : bool
        Whether the polynomial is proved.
    error_bound : float
        A bound on the probability that it is wrong.
    route : tuple of str
        Every method that ran, in order.
    parameters : dict
        The values of m, r, s and the number of series terms, as far as the method has them.

    Examples
    --------
    >>> import algos
    >>> result = algos.charpoly(algos.toeplitz([2, 1]))
    >>> result.coefficients, result.certified
    ([3, -4, 1], True)
    """

    coefficients: list[Any]
    method: str
    certified: bool
    error_bound: float
    route: tuple[str, ...]
    parameters: dict[str, int]
    _domain: Domain = field(repr=False)

    def to_galois(self) -> Any:
        """Convert the polynomial for galois.

        Returns
        -------
        galois.Poly
            The polynomial.

        Raises
        ------
        UnsupportedError
            If it is not over a finite field.

        Examples
        --------
        >>> import algos
        >>> print(algos.charpoly(algos.toeplitz([1, 1], field=2)).to_galois())
        x^2
        """
        if self._domain.order is None:
            raise UnsupportedError("galois has no polynomials over the integers; use to_flint()")
        import galois

        return galois.Poly(self.coefficients, field=self._domain.galois_field(), order="asc")

    def to_flint(self) -> Any:
        """Convert the polynomial for python-flint.

        Returns
        -------
        fmpz_poly, fmpq_poly, nmod_poly or fq_default_poly
            The polynomial, in the type for its field.

        Examples
        --------
        >>> import algos
        >>> algos.charpoly(algos.toeplitz([2, 1], field=7)).to_flint()
        x^2 + 3*x + 3
        """
        if self._domain.order is None:
            if all(c.denominator == 1 for c in self.coefficients):
                return flint.fmpz_poly(self.coefficients)
            return flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in self.coefficients])
        return factors.to_flint(self._domain.arithmetic, self.coefficients)

    def to_sympy(self, variable: Any = "x") -> Any:
        """Convert the polynomial for SymPy.

        Parameters
        ----------
        variable : str or sympy.Symbol
            The polynomial's variable.

        Returns
        -------
        sympy.Poly
            The polynomial, over the integers, the rationals or the prime field.

        Raises
        ------
        UnsupportedError
            If it is over an extension field, or SymPy is not installed.

        Examples
        --------
        >>> import algos
        >>> algos.charpoly([[1, 2], [3, 4]]).to_sympy()
        Poly(x**2 - 5*x - 2, x, domain='ZZ')
        """
        if self._domain.modulus:
            raise UnsupportedError(f"SymPy has no field {self._domain}; use to_galois() or to_flint()")
        try:
            import sympy
        except ImportError:
            raise UnsupportedError("to_sympy() needs SymPy; install it with `pip install sympy`") from None
        symbol = sympy.Symbol(variable) if isinstance(variable, str) else variable
        options = {"modulus": self._domain.order, "symmetric": False} if self._domain.order else {}
        return sympy.Poly(
            [sympy.Rational(c.numerator, c.denominator) for c in self.coefficients[::-1]], symbol, **options
        )
