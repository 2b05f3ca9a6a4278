"""The tutorial, followed word for word in an empty folder.

Its output is compared, so the page may show only text that does not depend on measured times.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs/tutorial.md"


def test_the_tutorial(tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    blocks = re.findall(r"(?:as `(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", PAGE.read_text(), re.MULTILINE | re.DOTALL)
    assert [language for _, language, _ in blocks].count("console") == 4
    for name, language, text in blocks:
        if name:
            (tmp_path / name).write_text(text)
        elif language == "console":
            command, expected = text.removeprefix("$ ").split("\n", 1)
            done = subprocess.run(command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            assert doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS), done.stdout
