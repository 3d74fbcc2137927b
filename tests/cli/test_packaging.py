"""The wheel holds all that the main job needs outside the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_wheel_runs_the_main_job(db, name, tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, ROOT], check=True)
    shipped = {
        path.relative_to(site / "hdag_graphdb") for path in site.glob("hdag_graphdb/**/*") if path.is_file()
    }
    assert {path.relative_to(ROOT) for path in ROOT.glob("cypher/**/*.cypher")} | {
        Path("py.typed")
    } <= shipped
    code = "import sys, hdag_graphdb.cli.main as m; assert m.__file__.startswith(sys.argv.pop(1)); m.main()"
    arguments = [site, "analyze", ROOT / "examples" / "outbreak.nhx", "--name", name(), "--json"]
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["collapsed"]["histories"] == "30"
