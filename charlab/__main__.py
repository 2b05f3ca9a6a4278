"""The `charlab` command, and `python -m charlab`."""

import sys

from charlab import _package


def main() -> int:
    try:
        _package("harness")
    except ImportError as error:
        print(f"charlab: {error}", file=sys.stderr)
        return 2
    from harness import cli

    return cli.main()


if __name__ == "__main__":
    raise SystemExit(main())
