"""Imports run one way: app and cli, components, trendtube, solver."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import solver

ROOT = Path(__file__).parents[1]
NILE = "trendtube/examples/data/nile.csv"
WEB = {"app", "cli", "components", "dash", "flask"}
FORBIDDEN = {
    "solver": WEB | {"trendtube", "plotly", "pandas", "io", "os", "pathlib"},
    "trendtube": WEB,
    "components": {"app", "cli", "cvxpy", "numba", "scipy"},
}
# `explore` starts the dashboard, and imports it only when it is called.
ALLOWED = {"trendtube": {("functions.py", "components")}}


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
    found = {(p.name, name) for p in files for name in imported_by(p) if name in forbidden}
    assert found == ALLOWED.get(layer, set())


def test_nothing_imports_the_entry_point():
    assert "app" not in set(imported_by(ROOT / "cli.py"))


def test_only_the_best_fit_reads_the_solvers_model():
    files = [path for layer in ("trendtube", "components") for path in (ROOT / layer).rglob("*.py")]
    readers = [p for p in files if re.search(r"bestfit\.model|\.model\(", p.read_text("utf-8"))]
    assert {path.name for path in readers} == {"best_fit.py", "problem.py", "lab.py"}


def python(*arguments, cwd=ROOT):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("arguments", "late"),
    [
        (("-c", "import app"), {"cvxpy"}),
        (("app.py", "--version"), {"pandas", "numpy"}),
        (("app.py", "fit", "--help"), {"pandas", "numpy"}),
        (("app.py", "read", NILE), {"numba", "dash"}),
        (("app.py", "fit", NILE), {"cvxpy", "dash", "flask"}),
        (("-c", f"import trendtube; trendtube.fit({NILE!r}).figure()"), {"cvxpy", "dash", "flask"}),
    ],
)
def test_what_is_slow_to_load_waits_until_it_is_used(arguments, late):
    done = python("-X", "importtime", *arguments)
    loaded = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert (done.returncode, loaded & {"trendtube", *late}) == (0, {"trendtube"})


@pytest.mark.parametrize("own", ["solver.py", "solver/__init__.py"])
def test_a_users_own_solver_is_named_and_not_run(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("print('run')")
    done = python(
        "-c", f"import sys; sys.path.append({str(ROOT)!r}); import trendtube", cwd=tmp_path
    )
    assert done.stdout == ""
    assert done.stderr.splitlines()[-1] == (
        f"ImportError: {tmp_path / own.partition('/')[0]} hides Trendtube's own `solver` package, "
        "so rename it or move it."
    )


def test_the_public_names_stay():
    functions = {"trend_filter", "lambda_max", "refine", "detect"}
    results = {"Fit", "Refinement", "Step", "Segmentation", "Segment", "Change"}
    assert set(solver.__all__) == functions | results
