"""The `charlab` command. A command's module loads only when it runs, so that --help is quick."""

import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from threading import current_thread, main_thread

from harness.cli.arguments import parser
from harness.errors import HarnessError

BAD_INPUT, INTERRUPTED = 2, 130


class _Notices(logging.Handler):
    """Looks up standard error each time, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


@contextmanager
def _as_command() -> Iterator[None]:
    log, handler = logging.getLogger("harness"), _Notices()
    level, signals = log.level, (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    previous = {number: signal.signal(number, signal.default_int_handler) for number in signals}
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        for number, action in previous.items():
            signal.signal(number, action)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command.

    The exit code is 0, or 1 for a wrong answer, a trial's fault or a named method that failed, 2 for bad input
    and 130 for Ctrl-C.
    """
    arguments = parser().parse_args(argv)
    module, function = arguments.handler.split(".")
    try:
        with _as_command():
            code: int = getattr(import_module(f"harness.cli.{module}"), function)(arguments)
            sys.stdout.flush()
            return code
    except KeyboardInterrupt:
        resume = (
            " Finished trials are stored; the same command resumes." if arguments.command in ("run", "tune") else ""
        )
        print(f"charlab: interrupted.{resume}", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        message = "there is not enough memory for this"
    except (HarnessError, ImportError) as error:
        message = str(error)
    print(f"charlab: {message}", file=sys.stderr)
    return BAD_INPUT
