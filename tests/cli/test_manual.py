"""The manual's commands and links."""

import os
import re
import sys

import pytest

from programs import FASHION_MNIST, ROOT, TOOL, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
AS_ANCHORS = str.maketrans(" ", "-", "',")


def shell(script):
    environment = os.environ | {"PATH": f"{TOOL.parent}:{os.environ['PATH']}"}
    return run("bash", "-e -o pipefail", stdin=script.encode(), env=environment).stdout


@pytest.mark.unsanitized
@pytest.mark.skipif(not FASHION_MNIST.exists(), reason="needs Debian's dataset-fashion-mnist")
def test_every_command_of_the_tool_page_runs():
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tool.md").read_text(), re.DOTALL)
    printed = shell("".join(blocks))
    assert "a,b,similarity\n0,1," in printed and "\n1,2,2,2," in printed


def test_the_daily_walk_through_prints_what_it_says():
    page = (ROOT / "docs" / "walkthroughs.md").read_text().partition("## Remove each day")[2]
    lines = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL)).splitlines()
    commands = [line[2:] for line in lines if line.startswith("$ ")]
    printed = shell("\n".join(["exec 2>&1", *commands])).splitlines()
    assert printed and printed == [line for line in lines if not line.startswith("$ ")]


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", ["python.md", "searching.md"])
def test_a_python_page_runs_and_prints_what_it_says(name):
    page = (ROOT / "docs" / name).read_text()
    script = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    printed = run(sys.executable, "-W error::UserWarning -", stdin=script.encode()).stdout
    assert printed.splitlines() == re.findall(r"^print\(.*  # (.*)", script, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text())
    for name, anchor in targets:
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or f"#-{anchor}\n" in target.read_text().lower().translate(AS_ANCHORS)
