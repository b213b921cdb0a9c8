"""Numba's cache, on a copy of the package with two tiny kernel files."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import orbound

HELPER = "from orbound.support.compiled import inline\n@inline\ndef step():\n    return {}\n"
KERNEL = """
from orbound.support.compiled import MustCompile, compiling, kernel
from orbound.helper import step
@kernel
def add(x):
    return x + step()
try:
    with compiling(allowed=False):
        print("cached", add(10))
except MustCompile:
    print("compiled", add(10))
"""


def test_a_kernel_is_compiled_again_if_a_helper_changes_or_its_cache_is_damaged(tmp_path):
    package = tmp_path / "orbound"
    package.mkdir()
    (package / "__init__.py").touch()
    shutil.copytree(Path(orbound.__file__).with_name("support"), package / "support")
    (package / "adding.py").write_text(KERNEL)

    def run():
        done = subprocess.run(
            [sys.executable, "-B", "-c", "import orbound.adding"],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    (package / "helper.py").write_text(HELPER.format(1))
    assert run() == "compiled 11"
    (package / "helper.py").write_text(HELPER.format(2))
    assert run() == "compiled 12"
    for ending, damage in [
        ("nbi", lambda content: content[:20]),
        ("nbc", lambda content: content[:600] + b"\xcc" * 100 + content[700:]),
    ]:
        (file,) = tmp_path.glob(f"cache/*/*.{ending}")
        file.write_bytes(damage(file.read_bytes()))
        assert run() == "compiled 12"
    assert run() == "cached 12"
