"""The manual against the program that the wheel installs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# What scripts/install copies.
INSTALLED = {"README.md", "LICENSE", "docs", "examples"}


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def shell(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = {"cwd": folder, "env": os.environ | {"PATH": path}, "capture_output": True, "text": True, "timeout": 300}
    return subprocess.run(["bash", "-c", command], check=True, **run).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_work_once_installed(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        assert target.exists() and target.relative_to(ROOT).parts[0] in INSTALLED, link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings], link


def test_the_readme_lists_each_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []


def test_each_option_is_documented():
    options = re.findall(r"^ +(?:-\w, )?(--[\w-]+)", shell("isat3 --help", ROOT), re.MULTILINE)
    manual = "".join(page.read_text() for page in PAGES)
    assert len(options) > 30 and [it for it in options if not re.search(rf"{it}(?![\w-])", manual)] == []


@pytest.mark.parametrize(
    "page", ["README.md", *(f"docs/{it}.md" for it in ("tutorial", "stability", "proofs", "command-line"))]
)
def test_commands_print_what_is_shown(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    blocks = "".join(re.findall(r"```console\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    runs = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", blocks, re.MULTILINE)
    assert runs
    for command, shown in runs:
        # Times and the lengths of proofs change, and three dots stand for any lines.
        printed, shown = (re.sub(r"(time|steps:) [\d.]+", r"\1", it) for it in (shell(command, tmp_path), shown))
        assert re.fullmatch("(?s:.*)".join(map(re.escape, shown.split("...\n"))), printed), f"{command}\n{printed}"
