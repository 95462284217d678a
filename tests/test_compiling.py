import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stormpeak as sp

PACKAGE = Path(sp.__file__).parent


FIT = (
    "import stormpeak as sp; peaks = sp.simulate(sp.Climate(-0.1, 1), years=9).above(0);"
    "print(sp.fit(sp.Model(), peaks).coefficients.tolist())"
)


def fits(folder, count, **environment):
    """The coefficients of some runs at once, from the copy of the package in a folder."""
    command = [sys.executable, "-c", FIT]
    clean = {
        k: v
        for k, v in os.environ.items()
        if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "PYTHONHASHSEED")
    }
    runs = [
        subprocess.Popen(command, cwd=folder, env=clean | environment, stdout=subprocess.PIPE)
        for _ in range(count)
    ]
    return [json.loads(run.communicate()[0]) for run in runs]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is found another way")
@pytest.mark.slow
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


def test_an_edit_to_a_helper_or_a_constant_in_another_file_is_never_stale(tmp_path):
    start = "from stormpeak.compiling import compiled, inlined\n"
    files = {
        "inner": start + "@inlined\ndef base(): return 1",
        "middle": start + "from loops import inner\n@compiled\ndef step(): return inner.base()",
        "sizes": "SIZE = 10",
        "outer": start + "from loops.middle import step\nfrom loops.sizes import SIZE\n"
        "@compiled\ndef total(): return step() + SIZE",
    }
    (tmp_path / "loops").mkdir()
    for name, text in files.items():
        (tmp_path / "loops" / f"{name}.py").write_text(text)

    hash_seeds = itertools.count(1)

    def total_and_hits():
        # A cache must not depend on the order of a set, which differs between processes.
        environment = os.environ | {"PYTHONHASHSEED": str(next(hash_seeds))}
        script = "from loops.outer import total; print(total(), len(total.stats.cache_hits))"
        return subprocess.check_output(
            [sys.executable, "-Bc", script], cwd=tmp_path, env=environment
        ).split()

    assert [total_and_hits(), total_and_hits()] == [[b"11", b"0"], [b"11", b"1"]]
    (tmp_path / "loops" / "inner.py").write_text(files["inner"].replace("1", "2"))
    assert total_and_hits()[0] == b"12"
    (tmp_path / "loops" / "sizes.py").write_text("SIZE = 20")
    assert total_and_hits()[0] == b"22"
