"""The commands and their flags."""

from argparse import Action, ArgumentParser
from pathlib import Path
from typing import Any


class _ShowVersion(Action):
    """Look the version up only when it is asked for, since that is slow."""

    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"charlab {version('charlab')}")
        parser.exit()


def _cluster_flags(command: ArgumentParser) -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="size of the local cluster (default: one for each core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler, by address or scheduler file")
    where.add_argument("--slurm", action="store_true", help="start workers as Slurm jobs, as the [slurm] table says")


def parser() -> ArgumentParser:
    root = ArgumentParser(
        prog="charlab",
        description="Exact polynomials of structured matrices, and experiments on the algorithms that compute them.",
    )
    root.add_argument("--version", action=_ShowVersion, nargs=0, help="print the version and exit")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, handler: str, summary: str, *, folder: bool = False) -> ArgumentParser:
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        command.set_defaults(handler=handler)
        if folder:
            command.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run")
        return command

    answers = {"charpoly": "characteristic polynomial", "minpoly": "minimal polynomial", "det": "determinant"}
    for name, answer in answers.items():
        command = add(name, "polynomial.solve", f"print the {answer} of a matrix")
        command.add_argument(
            "file", nargs="?", default="-", metavar="FILE", help="the matrix (default: standard input)"
        )
        command.add_argument(
            "--field",
            metavar="Q",
            help="the order of the field, such as 101, 2^8 or 2^31-2^27+1 (default: the integers or rationals)",
        )
        if name != "det":
            command.add_argument(
                "--method", default="auto", help="run just this method (default: auto, which always answers)"
            )
        command.add_argument("--threads", type=int, default=1, metavar="N", help="threads to use (default: 1)")
        command.add_argument(
            "--scheduler", metavar="ADDRESS", help="over the integers, run the primes on this Dask cluster"
        )
        command.add_argument(
            "--modulus", metavar="F", help="the polynomial of an extension field, such as x^8+x^4+x^3+x+1"
        )
        formats = ("plain", "json", *(() if name == "det" else ("pari", "sage", "magma", "latex")))
        output = command.add_mutually_exclusive_group()
        output.add_argument("--format", type=str.lower, choices=formats, default="plain", help="the form of the output")
        output.add_argument(
            "--json", dest="format", action="store_const", const="json", help="the same as --format json"
        )

    command = add("run", "running.run", "run or resume an experiment, and write its report")
    command.add_argument("experiment", metavar="EXPERIMENT", help="a TOML file, or a shipped study such as quick")
    command.add_argument("--out", type=Path, metavar="DIR", help="where the trials go (default: runs/NAME)")
    command.add_argument("--dry-run", action="store_true", help="list the cells and what is done, and run nothing")
    command.add_argument(
        "--redo", nargs="*", action="extend", metavar="KEY=VALUE",
        help="run stored trials again: all, or those that match, as in method=bsgs n=256,512 or status=wrong; "
        "`outdated` selects those whose method's code has changed",
    )  # fmt: skip
    _cluster_flags(command)

    command = add(
        "report", "results.report", "write DIR/report.html, with its figures and tables as files", folder=True
    )
    command.add_argument("--figures", choices=("svg", "pdf"), default="svg", help="the format of the figure files")
    command.add_argument("--all-versions", action="store_true", help="also show older versions of your own code")

    add("status", "running.status", "show how far a run is", folder=True)

    command = add("export", "results.export", "write all trials as one CSV or Parquet file", folder=True)
    command.add_argument("target", nargs="?", type=Path, metavar="FILE", help="the same as --out")
    command.add_argument("--out", "-o", type=Path, metavar="FILE", help="default: standard output")
    command.add_argument(
        "--format", type=str.lower, choices=("csv", "parquet"), help="default: by the file's suffix, or csv"
    )

    command = add("compare", "results.compare", "show the ratios of B's times to A's, with intervals")
    command.add_argument("before", type=Path, metavar="A", help="the folder of a run")
    command.add_argument("after", type=Path, metavar="B", help="the folder of another")

    command = add("replay", "replaying.replay", "run a stored trial again, and compare the outcome", folder=True)
    command.add_argument("trial", metavar="TRIAL_ID", help="a trial_id, or its first characters")
    command.add_argument("--draw", type=int, metavar="INDEX", help="of a failure batch, run just this draw")

    command = add(
        "publish", "results.publish", "copy a run to a read-only folder with a README, to commit", folder=True
    )
    command.add_argument("target", type=Path, metavar="TARGET", help="the folder to write")

    command = add("tune", "running.tune", "measure the prices from which auto picks its method and m")
    command.add_argument("--out", type=Path, default=Path("runs/tuning"), metavar="DIR", help="default: runs/tuning")
    return root
