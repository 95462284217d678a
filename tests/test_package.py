import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stormpeak as sp

PACKAGE = Path(sp.__file__).parent
LAYERS = [
    *("messages", "arrays", "display", "files", "records", "models", "inference", "design"),
    *("report", "storage", "study", "region", "cli", "__main__"),
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_run_one_way():
    upward = [
        (path.name, name)
        for path in PACKAGE.rglob("*.py")
        for name in imported(path)
        if name[0] == "stormpeak"
        and name[1:2] not in ([], ["__version__"])
        and LAYERS.index(name[1]) > LAYERS.index(path.relative_to(PACKAGE).with_suffix("").parts[0])
    ]
    assert upward == []


def test_the_studies_and_benchmarks_use_the_public_names_alone():
    root = Path(__file__).parents[1]
    paths = [*root.glob("validation/**/*.py"), *root.glob("benchmarks/*.py")]
    assert {".".join(n) for path in paths for n in imported(path) if n[0] == "stormpeak"} == {
        "stormpeak"
    }


def fits(folder, count, **environment):
    """The summaries of some runs at once, from the copy of the package in a folder."""
    command = [sys.executable, "-m", "stormpeak", "fit", "--example", "--periods", "100", "--json"]
    clean = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    runs = [
        subprocess.Popen(command, cwd=folder, env=clean | environment, stdout=subprocess.PIPE)
        for _ in range(count)
    ]
    return [json.loads(run.communicate()[0]) for run in runs]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is found another way")
def test_caches_work_from_a_read_only_install_and_with_two_runs_at_once(tmp_path):
    copy = shutil.copytree(
        PACKAGE, tmp_path / "stormpeak", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Permissions do not bind root, but nobody can make a folder where a file stands.
    for folder in (copy, *filter(Path.is_dir, copy.rglob("*"))):
        (folder / "__pycache__").touch()
    home = tmp_path / "home"
    first, second = fits(tmp_path, 2, HOME=str(home))
    cached = {path: path.stat().st_mtime_ns for path in home.rglob("*.nbc")}
    assert len(cached) > 3
    assert first == second == fits(tmp_path, 1, HOME=str(home))[0]
    assert {path: path.stat().st_mtime_ns for path in home.rglob("*.nbc")} == cached
    assert fits(tmp_path, 1, HOME=os.devnull) == [first]
