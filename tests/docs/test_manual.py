"""The manual's commands and links are true."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
import typer
from stacks import BRAINLOOP

from brainloop_cli.main import application

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("proto/*.md")]


def code_blocks(text):
    return re.findall(r"^ *```\w*\n(.*?)^ *```", text, re.DOTALL | re.MULTILINE)


def commands(text):
    """Those in blocks, which are whole, and those in running text, which may be only the start of one."""
    lines = [line.strip() for block in code_blocks(text) for line in block.replace("\\\n", " ").splitlines()]
    whole = [(line, True) for line in lines if line.startswith("brainloop ")]
    return whole + [(line, False) for line in re.findall(r"`(brainloop [^`]+)`", text)]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_first_experiments_rehearsal_runs_as_written(tmp_path):
    script = code_blocks((ROOT / "docs/first-experiment.md").read_text())[0]
    environment = os.environ | {"PATH": f"{Path(BRAINLOOP).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["sh", "-e", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(re.findall(r"^success_rate: (.*)", done.stdout, re.MULTILINE)[-1]) > 0.5
    assert len((tmp_path / "scores.csv").read_text().splitlines()) == 1 + 16 * 12
    assert "<svg" in (report := (tmp_path / "report.html").read_text()) or "data:image" in report


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_flag_exists(page):
    known = typer.main.get_command(application()).commands
    for line, is_whole in commands(page.read_text()):
        name, *arguments = shlex.split(re.sub(r"\[(--[^\]]*)\]| >.*", r"\1", line), comments=True)[1:]
        if name == "--help":
            continue
        flags = {flag for parameter in known[name].params for flag in (*parameter.opts, *parameter.secondary_opts)}
        assert {word for word in arguments if word.startswith("--")} <= flags, line
        if is_whole:
            known[name].make_context(name, arguments)
        if name == "bench" and arguments and arguments[0].islower():
            assert (ROOT / f"benchmarks/brainloop_benchmarks/{arguments[0].replace('-', '_')}.py").exists(), line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
