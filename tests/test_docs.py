"""Every reference to a page or a heading of the manual leads somewhere."""

import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FENCED_CODE = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)
RELATIVE_LINK = re.compile(r"\]\((?!\w+:)([^)\s]+)\)")
PAGE_OF_THE_MANUAL = re.compile(r"(?<![\w/])docs/[\w-]+\.md(?:#[\w-]+)?")


@pytest.fixture(scope="module")
def files():
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    return [ROOT / name for name in names if (ROOT / name).is_file()]


def prose(page):
    return FENCED_CODE.sub("", page.read_text())


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, source):
    name, _, anchor = link.partition("#")
    target = source.parent / name if name else source
    return target.exists() and (not anchor or anchor in anchors(target))


def test_relative_links_resolve(files):
    pages = [file for file in files if file.suffix == ".md"]
    links = [(link, page) for page in pages for link in RELATIVE_LINK.findall(prose(page))]
    assert links
    assert [(link, page) for link, page in links if not resolves(link, page)] == []


def test_pages_that_the_code_names_exist(files):
    mentions = [
        (link, file)
        for file in files
        for link in PAGE_OF_THE_MANUAL.findall(file.read_text(errors="ignore"))
    ]
    assert mentions
    assert [(link, file) for link, file in mentions if not resolves(link, ROOT / "README.md")] == []


def test_the_readme_lists_every_page():
    listed = set(RELATIVE_LINK.findall(prose(ROOT / "README.md")))
    assert {f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md")} - listed == set()
