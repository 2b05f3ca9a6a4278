import pytest

from harness.store import writing


@pytest.fixture(scope="session")
def store():
    def write(folder, rows, name="test", description=""):
        with writing.writer(folder, name, {"settings": {"description": description}, "functions": {}}) as writer:
            writer.append(rows)
        return folder

    return write
