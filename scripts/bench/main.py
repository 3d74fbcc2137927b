"""Time hdag-graphdb beside historydag, and at scale, and print a Markdown table.

The benchmark runs a server of its own, anew for each case. It installs historydag in
.venv-peer, unless HDAG_PEER_ENV names an environment that has it. It exits with 1 if a case fails or the two
sides' answers differ; a missed target is only reported.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from bench.cases import CASES
from bench.measure import machine
from bench.rows import COLUMNS, Row, line
from bench.setting import HERE, ROOT, Bench, Skipped

from hdag_graphdb.server import aot
from hdag_graphdb.server.local import LocalServer


def parse() -> argparse.Namespace:
    helps = {name: case.__doc__ for name, case in CASES.items()}
    helps["search"] = "The search's own benchmark, of a quarter of an hour; it runs only when named"
    parser = argparse.ArgumentParser(
        "scripts/benchmark",
        description=__doc__,
        epilog="cases:\n" + "\n".join(f"  {name:10} {text}" for name, text in helps.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    data = os.environ.get("HDAG_TEST_DATA") or ROOT.parent / "shared" / "data"
    add("cases", nargs="*", metavar="CASE", help="by default all")
    add("--data", type=Path, default=data, help="the folder of public data")
    add("--work", type=Path, help="keep the generated inputs (8 GB in all) here for later runs")
    add("--rounds", type=int, default=3, help="report the median of so many rounds (default: 3)")
    add("--shrink", type=int, default=1, help="divide generated sizes by this, to try the benchmark out")
    add("--running-server", action="store_true", help="use the server of HDAG_HOME, and never stop it")
    add("--json", type=Path, help="write the rows here too")
    add("--plot", type=Path, help="draw the search's scores against time here, as SVG or PNG")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(helps):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if min(options.rounds, options.shrink) < 1:
        parser.error("--rounds and --shrink are at least 1")
    return options


def run_cases(bench: Bench, names: list[str], output: Path | None, curves: Path | None) -> bool:
    """Print each row as it comes, and say whether all went well."""
    rows: list[Row] = []
    failed = False
    print(f"{machine()}\n\n{line(COLUMNS)}\n{line(['---'] * len(COLUMNS))}", flush=True)
    for name in names:
        bench.restart()
        try:
            if name == "search":
                print(flush=True)
                plot = ["--plot", curves] if curves else []
                subprocess.run([sys.executable, HERE / "search.py", bench.data, *plot], check=True)
                continue
            for row in CASES[name](bench):
                print(line(row.cells()), flush=True)
                rows.append(row)
                if output:
                    output.write_text(json.dumps(list(map(asdict, rows)), indent=1))
        except Skipped as reason:
            print(f"{name} was skipped: {reason}", file=sys.stderr)
        except subprocess.CalledProcessError as error:
            print(f"{name} failed: {error}\n{error.stderr or ''}", file=sys.stderr)
            failed = True
    return not failed and all(row.agrees is not False for row in rows)


def main() -> int:
    options = parse()
    os.environ.pop("NEO4J_URI", None)
    with tempfile.TemporaryDirectory(prefix="hdag-benchmark-") as temporary:
        work = (options.work or Path(temporary)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        bench = Bench(
            options.data.resolve(), work, options.rounds, options.shrink, not options.running_server
        )
        if bench.own_server:
            os.environ["HDAG_HOME"] = str(Path(temporary, "home"))
            aot.write()  # Else it would be written in the background, during the first case.
        try:
            return 0 if run_cases(bench, options.cases or list(CASES), options.json, options.plot) else 1
        finally:
            if bench.own_server:
                LocalServer().stop()


if __name__ == "__main__":
    sys.exit(main())
