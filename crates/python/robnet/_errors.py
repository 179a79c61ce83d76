"""The package's exceptions and its warning."""


class InputError(ValueError):
    """The input or an option is invalid, or the method does not fit."""


class VerificationError(InputError):
    """A result is not feasible, or states something that is not so."""


class SolverError(RuntimeError):
    """The solver or the system could not go on."""


class InputWarning(UserWarning):
    """Something in the input was not used as it stands."""
