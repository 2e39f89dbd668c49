"""Imports run down the layers of docs/architecture.md, and never in a circle."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import solver

ROOT = Path(__file__).parents[1]
NILE = "trendtube/examples/data/nile.csv"
WEB = {"dash", "flask"}
FORBIDDEN = {
    "solver": WEB | {"plotly", "pandas", "io", "os", "pathlib"},
    "trendtube": WEB,
    "components": {"cvxpy", "numba", "scipy"},
}
LAYERS = (
    "app",
    "cli",
    "components",
    "trendtube.library",
    "trendtube.reports",
    "trendtube.analysis",
    "trendtube.reading",
    "trendtube.examples",
    "trendtube.spelling",
    "trendtube.series",
    "trendtube",  # The errors and limits that all of it shares.
    "solver",
)
# Both load only on first use: the public functions, and the dashboard that `explore` starts.
UPWARD = {
    ("trendtube", "trendtube.library.functions"),
    ("trendtube.library.functions", "components.background"),
}


def import_graph(root, names):
    """Each module with all that it imports: at the top, in a function, or only for types."""
    paths = [p for name in names for p in (*root.glob(f"{name}.py"), *root.glob(f"{name}/**/*.py"))]
    modules = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
    }

    def imported_by(path):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import, which would go unchecked."
                for name in (f"{node.module}.{alias.name}" for alias in node.names):
                    yield name if name in modules else node.module

    return {module: set(imported_by(path)) for module, path in modules.items()}


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


@pytest.fixture(scope="module")
def graph():
    return import_graph(ROOT, ("app", "cli", "components", "trendtube", "solver"))


def test_no_module_is_in_an_import_circle(graph):
    assert circle_in(graph) == []


@pytest.mark.parametrize(
    "back",
    ["import p.a", "if TYPE_CHECKING:\n from p.a import A", "def late():\n from p import a"],
)
def test_a_circle_is_found_however_it_is_closed(tmp_path, back):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.py").write_text("from p.b import B")
    (tmp_path / "p/b.py").write_text(back)
    assert set(circle_in(import_graph(tmp_path, ["p"]))) == {"p.a", "p.b"}


def test_a_layer_imports_only_from_below(graph):
    def depth(module):
        return next(k for k, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}."))

    edges = {(module, name) for module, names in graph.items() for name in names & graph.keys()}
    assert {(module, name) for module, name in edges if depth(name) < depth(module)} == UPWARD


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_package_keeps_to_its_own_libraries(graph, package):
    own = [names for module, names in graph.items() if module.partition(".")[0] == package]
    own = [names for names in own if names is not graph["solver.jit"]]  # It looks into the cache.
    imported = {name.partition(".")[0] for names in own for name in names}
    assert "numpy" in imported
    assert imported & {*FORBIDDEN[package], "tests", "benchmarks"} == set()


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
        (("app.py", "fit", NILE), {"cvxpy", "dash", "flask", "loky"}),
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
