"""`charlab charpoly`, `minpoly` and `det`."""

import sys
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any, TypeVar

import algos
from algos import lab
from harness.errors import HarnessError
from harness.matrixfile import output
from harness.matrixfile.notes import Notes
from harness.matrixfile.reading import read_matrix
from harness.text import field_order

_QUIET_SECONDS = 2.0
_FAILED = 1

Outcome = TypeVar("Outcome")
Report = Callable[[str, int, int], None]


def _followed(compute: Callable[[Report], Outcome]) -> Outcome:
    """Run the computation beside the main thread, which shows progress and takes Ctrl-C. Kernels see no signals."""
    outcome: Future[Outcome] = Future()
    latest = ("starting", 0, 0)

    def note(stage: str, done: int, total: int) -> None:
        nonlocal latest
        if outcome.cancelled():
            raise KeyboardInterrupt
        latest = stage, done, total

    def work() -> None:
        try:
            with lab.measure(note):
                outcome.set_result(compute(note))
        except BaseException as error:
            if not outcome.cancelled():
                outcome.set_exception(error)

    Thread(target=work, daemon=True).start()
    try:
        if not wait([outcome], _QUIET_SECONDS).done:
            from harness.cli.display import progress

            with progress() as report:
                while not wait([outcome], 0.2).done:
                    report(*latest)
    finally:
        outcome.cancel()
    return outcome.result()


def _solve(arguments: Namespace) -> None:
    order = field_order(arguments.field) if arguments.field is not None else None
    if order is not None:
        lab.describe_field(order)
    if arguments.file == "-" and sys.stdin.isatty():
        print("Type the matrix, and end with Ctrl-D.", file=sys.stderr)
    path = None if arguments.file == "-" else Path(arguments.file)
    # Reading from a terminal waits for the user, which is no time to show progress.
    if path is None and sys.stdin.isatty():
        matrix, field, account = read_matrix(path, order, arguments.modulus)
    else:
        matrix, field, account = _followed(
            lambda report: read_matrix(path, order, arguments.modulus, Notes(partial(report, "reading")))
        )
    print(*(f"charlab: {line}" for line in account), sep="\n", file=sys.stderr)
    with ExitStack() as stack:
        executor = None
        if arguments.scheduler and field:
            print("charlab: only the primes of an integer matrix run on a cluster; this runs here.", file=sys.stderr)
        elif arguments.scheduler:
            from harness.cluster import connect

            executor = connect.executor(stack.enter_context(connect.remote(arguments.scheduler)))
        options: dict[str, Any] = {"threads": arguments.threads, "executor": executor}
        if arguments.command == "det":
            value = _followed(lambda _: algos.determinant(matrix, **options))
            print(output.determinant(value, matrix.shape[0], field, as_json=arguments.format == "json"))
        else:
            result = _followed(lambda _: getattr(algos, arguments.command)(matrix, arguments.method, **options))
            _print_polynomial(result, arguments, matrix.shape[0], field)
    if field and arguments.format != "json" and (modulus := lab.describe_field(field).modulus):
        print(f"where a is a root of {output.polynomial(modulus, 'a')}", file=sys.stderr)


def _print_polynomial(result: algos.Result, arguments: Namespace, n: int, field: Any) -> None:
    if arguments.format == "json":
        print(output.as_json(result, arguments.command, n, field))
        return
    print(output.WRITERS[arguments.format](output.Polynomial.of(result.coefficients, field)))
    if not result.certified:
        print(f"not proved: wrong with probability below {max(result.error_bound, 1e-300):.0e}", file=sys.stderr)


def solve(arguments: Namespace) -> int:
    try:
        _solve(arguments)
    except algos.InputError as error:
        raise HarnessError(str(error)) from None
    except algos.NotGenericError as error:
        print(f"charlab: {arguments.method} failed: {error}. --method auto answers for every matrix.", file=sys.stderr)
        return _FAILED
    return 0
