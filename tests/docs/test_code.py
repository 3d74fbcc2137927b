"""Runs each page's blocks in order, in a folder that has the example.

A `sh` block must succeed, a `console` block must also print what it shows, a `python` block must not raise,
and a `cypher` block must give rows. A page may take for granted the DAG `outbreak`, the DAG `flu` (the
example, with one sample renamed), the files of `reader`, and the Python names of `variables`.
"""

import itertools
import re
import runpy
import shlex
import shutil
import subprocess
import warnings
from pathlib import Path

import pytest

from tests.docs.pages import PAGES, ROOT, blocks

# These install, run the tests or the benchmark, or would stop the tests' own server.
NOT_RUN = re.compile(r"(\w+=\S+ )*(pip |git |cd |scripts/(setup|test|benchmark)|\.ci/run|hdag server )")
# Where a page speaks of a larger job than a test can afford.
SCALED_DOWN = {"seconds=60": "rounds=1", "10**20": "20"}

RUNNABLE = ("sh", "console", "python", "cypher")
SHOWN_ONLY = ("", "properties", "text", "json")


def steps(page):
    """(language, code, the output shown) for each command or block to run."""
    for language, text in blocks(page):
        assert language in RUNNABLE + SHOWN_ONLY, f"{page.name} has a block of {language}, which nothing runs"
        for large, small in SCALED_DOWN.items():
            text = text.replace(large, small)
        if language == "console":
            commands = [part.split("\n", 1) for part in re.split(r"(?m)^\$ ", text)[1:]]
        else:
            commands = [(line, None) for line in text.replace("\\\n", "").splitlines()]
        if language in ("sh", "console"):
            real = (c for c in commands if c[0].strip() and not c[0].startswith("#"))
            yield from (("sh", line, shown) for line, shown in real if not NOT_RUN.match(line))
        elif language in RUNNABLE:
            yield language, text, None


@pytest.fixture
def reader(db, tmp_path, monkeypatch):
    """The reader's folder. The DAGs that a page makes are dropped afterwards."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SSH_CONNECTION", "so that browse opens no window")
    Path("flu.nhx").write_text(Path("examples/outbreak.nhx").read_text().replace("Pune-4", "A/Perth/16/2009"))
    Path("my.nwk").write_text(re.sub(r"\[.*?\]", "", Path("flu.nhx").read_text().splitlines()[0]))
    Path("vaccine-strains.txt").write_text("Lima-3\nLima-4\n")
    Path("new.fasta").write_text(f">new\n{Path('examples/outbreak.fasta').read_text().split()[1]}\n")
    before = set(db)
    yield
    for name in set(db) - before:
        db[name].drop()


def variables(db, text):
    """Makes the DAGs that a page uses without making them."""
    names = {"db": db, "itertools": itertools}
    if re.search(r"\boutbreak\b(?![.-])", text) and "hdag analyze examples/outbreak.nhx" not in text:
        db.analyze("examples/outbreak.nhx", name="outbreak")
    if re.search(r"\b(flu|dag)\b", text) and "outbreak" not in text:
        flu = db[db.analyze("flu.nhx", name="flu")["name"]]
        flu[0].write("usher.pb", "mat")
        names |= {"dag": flu, "a": flu, "b": flu}
    return names


def run(line, cli, capsys, monkeypatch):
    """What a command prints. Ours run in this process, which is faster; a shell does the rest of a pipe."""
    ours, *pipe = re.split(r" (?=[|>] )", line, maxsplit=1) if "'" not in line else [line]
    program, *arguments = shlex.split(ours, comments=True)
    if program == "python":
        capsys.readouterr()
        monkeypatch.setattr("sys.argv", arguments)
        runpy.run_path(arguments[0], run_name="__main__")
        return capsys.readouterr().out
    assert program in ("hdag", "scripts/hdag"), f"Neither run nor listed in NOT_RUN: {line}"
    outcome = cli(*arguments)
    assert outcome.code == 0, f"{line}\n{outcome.err}"
    if not pipe:
        return outcome.out
    if pipe[0].startswith("|") and not shutil.which(pipe[0].split()[1]):
        warnings.warn(f"Not installed, so not run: {pipe[0]}", stacklevel=1)
        return outcome.out
    shell = {"shell": True, "check": True, "text": True, "stdout": subprocess.PIPE}
    return subprocess.run(f"cat {pipe[0]}", input=outcome.out, **shell).stdout


def cells(text):
    return [line.split() for line in text.splitlines()]


@pytest.mark.filterwarnings("error:This query lists paths")
@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.name)
def test_page(page, db, reader, cli, capsys, monkeypatch):
    names = variables(db, "\n".join(code for _, code, _ in steps(page)))
    for language, code, shown in steps(page):
        if language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif language == "cypher":
            assert db["outbreak"].query(code)
        else:
            printed = run(code, cli, capsys, monkeypatch)
            assert shown is None or cells(printed) == cells(shown), f"{code}\n{printed}"
