"""The manual's links lead somewhere, and its Python examples run."""

import re
from pathlib import Path

import pytest

import loopwright
import loopwright.synthesis

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    names = [*loopwright.__all__, *loopwright.synthesis.__all__]
    assert [name for name in names if not re.search(rf"`{name}\b", page)] == []


@pytest.mark.parametrize("name", ["python.md", "designers.md", "state-space.md"])
def test_the_first_example_runs(name):
    example = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / name).read_text("utf-8"), re.S)[0]
    made = {}
    exec(example, made)
    assert any(isinstance(each, loopwright.Design) for each in made.values())
