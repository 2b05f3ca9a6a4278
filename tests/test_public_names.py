"""What a release promises. Names and trailing or keyword arguments may be added here, and none taken away."""

import inspect
import re

import pytest

import algos
import harness
from algos import lab, theory
from harness.cli.arguments import parser
from harness.experiment import schema
from harness.trial.families import FAMILIES

SOLVE = "A method m seed threads r s invert executor"
# None for what is no function.
PUBLIC = {
    algos: {
        "toeplitz": "column row field",
        "hankel": "column last_row field",
        "toeplitz_like": "G H field",
        "hankel_like": "G H last_column field",
        "toeplitz_plus_hankel_like": "G H first_column field",
        "from_dense": "rows field",
        "circulant": "column field",
        "multiplication_matrix": "g f field",
        "block_toeplitz": "column row field",
        "block_hankel": "column last_row field",
        "determinant": "A threads executor",
        "charpoly": SOLVE,
        "minpoly": SOLVE,
        **dict.fromkeys(["Matrix", "Result", "InputError", "NotGenericError", "UnsupportedError"]),
    },
    lab: {
        "run": "matrix target method m seed threads r s invert executor extra_terms bare certificate",
        "measure": "progress",
        "determinant": "A seed precondition",
        "inverse": "A seed precondition",
        "describe_field": "field",
        "order": "A",
        "uncached": "A",
        "cost_features": "A method m stage",
        "from_entries": "n rows columns values field",
        "describe_method": "name",
        **dict.fromkeys(["Method", "METHODS", "BLOCK_METHODS", "MAX_SIZE", "MAX_DENSE_SIZE", "MAX_BLOCK_SIZE"]),
    },
    theory: {
        "series_terms": "n m",
        "block_size": "method structure n alpha omega",
        "block_size_exponents": "method structure omega large_alpha",
        "is_large_alpha": "structure n alpha omega",
        "steps": "n m even",
        "stage_costs": "method structure omega",
        "exponent": "method structure variable stage m_exponent omega large_alpha",
        "log_power": "method stage",
        "failure_bound": "n q",
        "OMEGA": None,
    },
    harness: {
        "run": "experiment out client workers",
        "load": "folder",
        "exponents": "trials variable span omega",
        "local_slopes": "trials variable",
        "compare": "before after",
        **dict.fromkeys(["timings", "fastest_methods", "best_block_sizes", "block_size_exponents"], "trials"),
        **dict.fromkeys(["failure_rates", "failure_decay", "claims"], "trials"),
        "crossovers": "trials variable",
        "HarnessError": None,
    },
}


@pytest.mark.parametrize("module", PUBLIC, ids=lambda module: module.__name__)
def test_names_and_arguments(module):
    found = {name: getattr(module, name) for name in module.__all__}
    assert PUBLIC[module] == {
        name: " ".join(inspect.signature(value).parameters) if inspect.isfunction(value) else None
        for name, value in found.items()
    }


def test_attributes():
    matrix = algos.toeplitz([], field=2)
    matrix_names, result_names = (
        " ".join(name for name in dir(value) if not name.startswith("_")) for value in (matrix, algos.charpoly(matrix))
    )
    assert matrix_names == "T displacement_rank shape structure to_dense"
    assert result_names == "certified coefficients error_bound method parameters route to_flint to_galois to_sympy"


@pytest.mark.parametrize(
    "command",
    [
        "charpoly FILE --field 2 --method flint --threads 2 --scheduler S --json --modulus M",
        "minpoly",
        "det FILE --field 4 --modulus M --threads 2 --scheduler S --json",
        "run FILE --out DIR --dry-run --workers 2",
        "run FILE --scheduler S",
        "run FILE --slurm --redo method=bsgs n=8",
        "report DIR --all-versions",
        "report DIR --figures pdf",
        "status DIR",
        "export DIR FILE --format csv",
        "export DIR --out FILE",
        "compare A B",
        "replay DIR ID --draw 1",
        "publish DIR TARGET",
        "tune --out DIR",
    ],
)
def test_commands(command):
    assert parser().parse_args(command.split()).command == command.split()[0]


def test_words_of_experiment_files():
    settings = "kind seed repeats max_trials max_failures min_seconds resolution target threads limits precision budget"
    assert " ".join(schema.Experiment.model_fields) == f"{settings} name description grid slurm controls"
    axes = "method pairs family field n alpha m r invert extra_terms omega certificate variable parameters"
    assert " ".join(schema.Grid.model_fields) == f"{settings} {axes}"
    assert " ".join(schema.Limits.model_fields) == "seconds memory"
    assert " ".join(schema.Slurm.model_fields) == "jobs cores memory walltime queue account interface exclusive"
    assert " ".join(lab.METHODS) == (
        "auto bsgs structured-inverse structured-inverse-dc wiedemann block-wiedemann interpolation power-sums "
        "dense-hessenberg dense-krylov flint generator-bsgs linbox pari components transfer-matrices "
        "few-eigenvalues power-projection"
    )
    assert " ".join(FAMILIES) == (
        "toeplitz hankel toeplitz+hankel toeplitz-like hankel-like toeplitz+hankel-like toeplitz-point hankel-point "
        "symmetric banded-1 banded-5 banded-50 triangular nilpotent circulant zero-one strided paley low-rank-hankel "
        "identity cyclic-shift"
    )


@pytest.mark.parametrize("module", PUBLIC, ids=lambda module: module.__name__)
def test_every_function_documents_its_parameters_its_result_and_an_example(module):
    for name in module.__all__:
        if inspect.isfunction(function := getattr(module, name)):
            text = inspect.getdoc(function)
            section = text.partition("Parameters\n---")[2].partition("\n\n")[0]
            documented = [
                word for line in re.findall(r"^\w[\w, ]*", section, re.MULTILINE) for word in re.findall(r"\w+", line)
            ]
            assert documented == list(inspect.signature(function).parameters), name
            assert re.search(r"(Returns|Yields)\n-", text) and ">>>" in text.partition("Examples\n-")[2], name
