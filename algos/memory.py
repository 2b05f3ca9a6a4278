"""How much more memory this process may take."""

import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_GROUPS = Path("/sys/fs/cgroup")
# For each version of control groups: the folder, the file with the limit, and the statistic for memory in use.
_VERSIONS = {"": ("", "memory.max", "anon"), "memory": ("memory", "memory.limit_in_bytes", "total_rss")}


def _room_in_control_groups() -> Iterator[int]:
    """Yield what each limit of a container or a batch job leaves. Cached files do not count, as they can go."""
    memberships: list[str] = []
    with suppress(OSError):
        memberships = Path("/proc/self/cgroup").read_text().splitlines()
    for _, controller, group in (line.split(":", 2) for line in memberships):
        if controller in _VERSIONS:
            top, limit, in_use = _VERSIONS[controller]
            for path in (Path(group), *Path(group).parents):
                folder = _GROUPS / top / path.relative_to("/")
                with suppress(OSError, ValueError, KeyError):
                    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                    yield int((folder / limit).read_text()) - int(statistics[in_use])


def available_bytes() -> int:
    rooms = [psutil.virtual_memory().available, *_room_in_control_groups()]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        rooms.append(address_space - psutil.Process().memory_info().vms)
    return max(min(rooms), 1)
