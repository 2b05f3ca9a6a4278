"""`charlab replay`."""

from argparse import Namespace
from collections import Counter

import pyarrow.compute as pc

from harness.cluster import worker
from harness.errors import HarnessError, excerpt
from harness.store import layout, reading
from harness.trial import fingerprints
from harness.trial.plugins import is_plugin
from harness.trial.row import Row
from harness.trial.spec import Conditions, Job, Trial, code_name

_DIFFERENT = 1


def _stored_row(arguments: Namespace) -> Row:
    table = reading.read_table(arguments.folder)
    matches = table.filter(pc.starts_with(table["trial_id"], arguments.trial.strip().lower()))
    if len(matches) != 1:
        raise HarnessError(
            f"{len(matches) or 'no'} trials in {arguments.folder} have an id that starts with "
            f"{excerpt(arguments.trial)}"
        )
    return next(reading.to_rows(matches))


def _sources(arguments: Namespace, trial: Trial) -> dict[str, str]:
    named = (trial.family, trial.family_version), (trial.method, trial.method_version)
    if not (versions := [version for name, version in named if is_plugin(name)]):
        return {}
    print(f"This trial runs the user code stored in {arguments.folder}.")
    return layout.stored_code(
        arguments.folder, code_name(trial.method_version, trial.family_version) if any(versions) else None
    )


def _outcome(row: Row) -> str:
    if row.draws:
        causes = row.causes or Counter(cause for _, cause in row.failures or ())
        return f"{row.draws} draws" + "".join(f", {count} {cause}" for cause, count in sorted(causes.items()))
    if row.answer:
        return f"the polynomial with digest {row.answer}"
    return f"{row.status}: {row.message}"


def replay(arguments: Namespace) -> int:
    stored, draw = _stored_row(arguments), arguments.draw
    trial, conditions = stored.trial, Conditions(stored.limit_seconds, stored.limit_bytes)
    job = Job("count" if trial.kind == "failure" else "time", (trial,), conditions, draws=stored.draws or 1)
    if draw is not None:
        if trial.kind != "failure" or draw < 0:
            raise HarnessError("--draw is the index, from 0, of a draw in a failure study")
        job = job._replace(trials=(trial._replace(repeat=draw),), draws=1)
    print(", ".join(f"{key} = {value}" for key, value in job.trials[0]._asdict().items() if value is not None))
    try:
        (again,) = worker.perform(job, fingerprints.codebase(job.trials, _sources(arguments, trial)))
    finally:
        worker.release()
    if draw is not None:
        print(f"replayed: {_outcome(again)}")
        return 0
    for label, row in (("stored:  ", stored), ("replayed:", again)):
        cost = f", in {row.wall_seconds:.3g} s" if row.wall_seconds else ""
        print(label, _outcome(row) + cost + (f" and {row.operations:,} operations" if row.operations else ""))
    if again.failures:
        print("failed draws:", *(index for index, _ in again.failures[:50]))
    if stored.code != again.code:
        print("The stored trial ran other code.")
    is_same = _outcome(stored) == _outcome(again)
    print("Reproduced." if is_same else "The outcome differs.")
    return 0 if is_same else _DIFFERENT
