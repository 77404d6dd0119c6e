"""The examples in the documentation, each page in one namespace, from the root of the project."""

import doctest
import re

import pytest
from conftest import ROOT

import isat3


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/distributed.md"])
def test_the_examples_do_what_they_say(page, client, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "benchmarks").symlink_to(ROOT / "benchmarks")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {"client": client}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test)
    assert failed == 0 < attempted


def test_the_docstring_does_what_it_says():
    failed, attempted = doctest.testmod(isat3)
    assert failed == 0 < attempted


def test_each_public_name_is_documented():
    text = (ROOT / "docs/python.md").read_text()
    assert [
        name for name in [*isat3.__all__, *isat3.Options.__annotations__] if not re.search(rf"\b{name}\b", text)
    ] == []
