"""What a battery found."""

import html
import json
import os
from pathlib import Path
from typing import Any

# Each from the best to the worst.
VERDICTS = ["pass", "skipped", "suspect", "structure", "fail", "error"]
ANSWERS = ["no-bias-found", "not-tested", "at-risk", "biased"]


class Report:
    """The results of a run. It prints as text, draws itself in a notebook, and is true if it passed.

    With several sources, `verdict` and `simulations` are the worst among them.
    """

    passed: bool
    """Whether `rngprobe run` would exit with 0: no test failed, and the run was not too short."""

    status: int
    """The exit status of the same command: 0, or 1 for a failure, or 3 for too short a run."""

    usable: bool
    """Whether the answer for simulations is no-bias-found. A harmless flaw does not spoil that."""

    def __init__(
        self,
        passed: bool,
        text: str,
        as_json: str,
        page: str,
        status: int = 0,
        usable: bool = False,
        table: str = "",
    ) -> None:
        self.usable = usable
        self.passed = passed
        self.status = status
        self._text = text
        self._json = as_json
        self._page = page
        self._table = table

    @property
    def verdict(self) -> str:
        """Whether the numbers have a flaw: pass, suspect, structure, fail or skipped."""
        verdicts: list[str] = [run["verdict"] for run in self.to_dict()["runs"]]
        return max(verdicts, key=VERDICTS.index)

    @property
    def simulations(self) -> str:
        """What that means for a simulation: biased, at-risk, no-bias-found or not-tested."""
        answers: list[str] = [run["simulations"]["verdict"] for run in self.to_dict()["runs"]]
        return max(answers, key=ANSWERS.index)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """After `compare`, a flat row for each source, the best first. pandas.DataFrame takes it."""
        rows: list[dict[str, Any]] = self.to_dict().get("ranking", [])
        return rows

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `rngprobe run --json` writes it."""
        everything: dict[str, Any] = json.loads(self._json)
        return everything

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the report in the form that the name ends with: .json, .html, .txt, or .csv for
        a row for each source."""
        forms = {".json": self._json, ".html": self._page, ".txt": self._text, ".csv": self._table}
        file = Path(path)
        if file.suffix.lower() not in forms:
            raise ValueError(f"{file}: the name must end with .json, .html, .txt or .csv")
        file.write_text(forms[file.suffix.lower()], encoding="utf-8")

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        # In a frame, so that the page's style and the notebook's leave each other alone.
        return (
            f'<iframe title="rngprobe report" srcdoc="{html.escape(self._page)}" '
            'style="width: 100%; height: 40em; border: 0; resize: vertical"></iframe>'
        )
