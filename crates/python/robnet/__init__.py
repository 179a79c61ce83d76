"""Exact solvers for network design under uncertainty.

`solve` takes a path, a dict, a NetworkX graph or data frames, for any of the twelve problems.
`steiner_tree` and `pcst_fast` stand in for the functions of those names in NetworkX and pcst_fast.
"""

from ._errors import InputError, InputWarning, SolverError, VerificationError
from ._native import VERSION as __version__
from ._results import Progress, Result, Status, Table
from ._robustify import Robustified, robustify
from ._solving import evaluate, generate, methods, solve, verify
from ._studies import simulate, stability, sweep
from ._trees import pcst_fast, steiner_tree

__all__ = [
    "InputError",
    "InputWarning",
    "Progress",
    "Result",
    "Robustified",
    "SolverError",
    "Status",
    "Table",
    "VerificationError",
    "__version__",
    "evaluate",
    "generate",
    "methods",
    "pcst_fast",
    "robustify",
    "simulate",
    "solve",
    "stability",
    "steiner_tree",
    "sweep",
    "verify",
]
