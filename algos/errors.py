"""The errors that the library raises on purpose."""


class InputError(ValueError):
    """An argument describes no matrix, field or computation."""


class UnsupportedError(InputError):
    """The method cannot run on this class of matrices, this field or this size."""


class NotEnoughMemoryError(UnsupportedError, MemoryError):
    """The method was not started, because the memory that it needs is not there."""


class NotGenericError(ArithmeticError):
    """A named method saw that it failed on this matrix. `cause` is a short, stable label."""

    def __init__(self, message: str, cause: str = "not-generic") -> None:
        super().__init__(message)
        self.cause = cause

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return NotGenericError, (str(self), self.cause)
