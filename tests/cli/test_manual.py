"""The manual's commands and links."""

import os
import re

import pytest

from programs import ROOT, TOOL, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.unsanitized
def test_every_command_of_the_tool_page_runs():
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tool.md").read_text(), re.DOTALL)
    environment = os.environ | {"PATH": f"{TOOL.parent}:{os.environ['PATH']}"}
    done = run("bash", "-e -o pipefail", stdin="".join(blocks).encode(), env=environment)
    assert "a,b,similarity\n0,1," in done.stdout and "\n1,2,2,2," in done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text())
    for name, anchor in targets:
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()
