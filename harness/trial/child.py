"""The process that runs trials for one worker thread, and that the worker kills at a limit.

It first sends its installation. For each job of one trial it then sends `Allowance`s, and last a row.
"""

import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import algos
from harness.trial import counting, provenance, timing
from harness.trial.row import Row
from harness.trial.spec import Job
from harness.trial.watch import Watch

_MAX_MESSAGE = 1000
_MAX_FRAMES = 8


def _describe(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error!s:.{_MAX_MESSAGE}} ({Path(frame.filename).name}, line {frame.lineno})"


def _frames(error: BaseException) -> str:
    """Return the last frames. They name no folders, since results are shared."""
    frames = traceback.extract_tb(error.__traceback__)[-_MAX_FRAMES:]
    return "\n".join(f'  File "{Path(f.filename).name}", line {f.lineno}, in {f.name}\n    {f.line}' for f in frames)


def _perform(job: Job, watch: Watch) -> Row:
    (trial,) = job.trials
    watch.begin(job.conditions)
    try:
        if job.action == "time":
            return timing.measure(trial, job.conditions, watch)
        return counting.count(trial, job.draws, watch) if job.action == "count" else timing.ask_oracle(trial)
    except MemoryError as error:
        return Row(trial, "out-of-memory", message=_describe(error))
    except algos.UnsupportedError as error:
        return Row(trial, "skipped", cause="unsupported", message=str(error))
    except (Exception, SystemExit) as error:
        return Row(trial, "error", message=_describe(error), traceback=_frames(error))


def serve(connection: Connection) -> None:
    # If the machine runs out of memory, the kernel should take this process and spare the worker.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    watch = Watch(lambda allowance: connection.send(tuple(allowance)))
    with suppress(EOFError, ConnectionError):
        connection.send(provenance.installation())
        while True:
            job = connection.recv()
            with provenance.marked_busy():
                row = _perform(job, watch)
            connection.send(row)


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[2])
    serve(Connection(int(sys.argv[1])))
