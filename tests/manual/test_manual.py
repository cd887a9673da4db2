import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("rig", sorted((ROOT / "examples/rigs").iterdir()), ids=lambda rig: rig.stem)
def test_every_example_rig_loads(treadlight, rig, tmp_path):
    """The rig is read and the odometer made before the log, which is what the run must fail on."""
    done = treadlight("run", tmp_path / "no-log", "--rig", rig, "--out", tmp_path / "out", status=2)
    assert done.stderr.startswith(f"error: {tmp_path / 'no-log'}")


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []
