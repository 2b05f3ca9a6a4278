"""The stored columns as an Arrow schema, derived from the declaration of a row."""

from datetime import datetime
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

import pyarrow as pa

from harness.trial.row import COLUMNS
from harness.trial.spec import Trial

_SCALARS = {
    str: pa.string(),
    int: pa.int64(),
    float: pa.float64(),
    bool: pa.bool_(),
    datetime: pa.timestamp("us", "UTC"),
}
# Exports have had their columns in this order since the first release. Later columns follow these.
_RELEASED_ORDER = """
    trial_id kind method family field n alpha m repeat status wall_seconds cpu_seconds peak_bytes operations loops
    cause message seed target threads m_rule r_rule invert extra_terms rival structure displacement_rank matrix_id
    r s terms route certified answer draws detected wrong stopped_early detected_draws wrong_draws
    limit_seconds limit_bytes elapsed_seconds environment code cpu libraries neighbours finished_at serial
"""

_DECLARED: dict[str, Any] = {"trial_id": str, **Trial.__annotations__, **{each.name: each.type for each in COLUMNS}}
# The order of a field may pass 64 bits, so it is stored as decimal digits.
_DECLARED["field"] = str


def _arrow_type(declared: Any) -> pa.DataType:
    container, parts = get_origin(declared), [_arrow_type(part) for part in get_args(declared) if part is not NoneType]
    if container is UnionType:
        return parts[0]
    if container is list:
        return pa.list_(*parts)
    return pa.map_(*parts) if container is dict else _SCALARS[declared]


FIELDS = [(name, _arrow_type(_DECLARED[name])) for name in dict.fromkeys([*_RELEASED_ORDER.split(), *_DECLARED])]
NEVER_NULL_INTEGERS = [name for name, declared in _DECLARED.items() if declared is int]


def completed(table: pa.Table) -> pa.Table:
    """Give a table of an older format the columns that it lacks: a trial's default, or else no value."""
    columns = {
        name: table[name]
        if name in table.column_names
        else pa.repeat(pa.scalar(Trial._field_defaults.get(name), kind), len(table))
        for name, kind in FIELDS
    }
    return pa.table(columns)
