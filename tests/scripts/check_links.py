"""Checks that each link in the Markdown files leads to a file, and to a heading if it names one."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ["docs", "examples", "tests"]
FENCED_CODE = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)


def prose_of(page: Path) -> str:
    return FENCED_CODE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page: Path) -> set[str]:
    """The names that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    without_code = re.sub(r"`[^`\n]*`", "", prose_of(page))
    for link in re.findall(r"\]\(([^)\s]+)\)", without_code):
        if "://" in link:
            continue
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists():
            yield f"{link} leads to no file"
        elif anchor and anchor not in anchors_of(target):
            yield f"{link} leads to no heading"


def main() -> None:
    pages = list(ROOT.glob("*.md"))
    for folder in FOLDERS:
        pages += (ROOT / folder).rglob("*.md")
    faults = [
        f"{page.relative_to(ROOT)}: {fault}" for page in pages for fault in broken_links(page)
    ]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
