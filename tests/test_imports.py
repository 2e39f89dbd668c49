"""Imports run one way: app and cli, components, trendtube, solver."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import solver

ROOT = Path(__file__).parents[1]
WEB = {"app", "cli", "components", "dash", "flask"}
FORBIDDEN = {
    "solver": WEB | {"trendtube", "plotly", "pandas", "io", "os", "pathlib"},
    "trendtube": WEB,
    "components": {"app", "cli", "cvxpy", "numba", "scipy"},
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_only_from_below(layer):
    files = list((ROOT / layer).rglob("*.py"))
    forbidden = FORBIDDEN[layer] | {"tests", "benchmarks"}
    assert files
    assert [(p.name, name) for p in files for name in imported_by(p) if name in forbidden] == []


@pytest.mark.parametrize(("module", "late"), [("app", "cvxpy"), ("cli", "numba"), ("cli", "dash")])
def test_what_is_slow_to_load_waits_until_it_is_used(module, late):
    script = f"import sys, {module}; sys.exit({late!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_the_public_names_stay():
    functions = {"trend_filter", "lambda_max", "refine", "detect"}
    results = {"Fit", "Refinement", "Step", "Segmentation", "Segment", "Change"}
    assert set(solver.__all__) == functions | results
