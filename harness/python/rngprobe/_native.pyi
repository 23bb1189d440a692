from collections.abc import Callable
from typing import TypedDict

from ._options import Options
from ._sources import Described

__version__: str

class Error(ValueError):
    kind: str | None

class Drawn(TypedDict):
    passed: bool
    status: int
    usable: bool
    text: str
    as_json: str
    page: str
    table: str

def run(options: Options, source: Described) -> Drawn: ...
def compare(options: Options, sources: list[Described]) -> Drawn: ...
def locate(options: Options, source: Described) -> Drawn: ...
def resume(options: Options, checkpoint: str, sources: list[Described]) -> Drawn: ...
def streams(options: Options, count: int, stream: Callable[[int], Described]) -> Drawn: ...
def hint_for_discrete(values: list[float]) -> str | None: ...
def main(arguments: list[str]) -> int: ...
