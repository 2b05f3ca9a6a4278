"""Imports run one way."""

import ast
from pathlib import Path

import pytest

import algos

ROOT = Path(__file__).parents[1]
# Each may import those before it.
LAYERS = {
    "algos": "errors memory meter threads kernels fields polymat structured methods theory integers api lab __init__",
    "harness": "errors text matrixfile trial experiment plan cluster store analysis report sweep cli __main__ __init__",
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", LAYERS)
def test_each_layer_imports_only_those_before_it(package):
    order = LAYERS[package].split()
    for path in (ROOT / package).rglob("*.py"):
        layer = path.relative_to(ROOT / package).parts[0].removesuffix(".py")
        for top, *rest in imports(path):
            if top == package:
                assert order.index(rest[0]) <= order.index(layer), (path, rest)
            elif top == "algos":
                assert not rest or rest[0] in (*algos.__all__, "lab", "theory"), (path, rest)
            elif package == "algos":
                assert top not in ("harness", "dask", "distributed", "pandas", "pyarrow"), path
                assert top not in ("numba", "llvmlite") or layer == "kernels", path
