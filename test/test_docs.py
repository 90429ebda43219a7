"""The docs against the code."""

import inspect
import pydoc
import re
from pathlib import Path

import pytest

import pose_dmp_ros
from pose_dmp_ros.faults import Code

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_error_codes_agree():
    codes = {code.name: str(code.value) for code in Code}
    action = (ROOT / "action/ExecuteSequence.action").read_text()
    assert dict(re.findall(r"^uint16 (\w+)=(\d+)", action, re.MULTILINE)) == codes
    reference = (ROOT / "docs/reference/ros.md").read_text()
    assert dict(re.findall(r"^\| `([A-Z_]+)` \| (\d+) \|", reference, re.MULTILINE)) == codes


@pytest.mark.parametrize("name", pose_dmp_ros.__all__)
def test_help_is_readable(name):
    public = getattr(pose_dmp_ros, name)
    assert public.__doc__
    assert "numpy._typing" not in pydoc.render_doc(public)


def test_help_describes_every_argument_of_merge():
    described = re.findall(r"(?m)^    ([\w, ]+):", inspect.getdoc(pose_dmp_ros.merge))
    arguments = inspect.signature(pose_dmp_ros.merge).parameters
    assert sorted(", ".join(described).split(", ")) == sorted(arguments)
