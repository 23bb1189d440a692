"""Checks that no file of the harness imports in a circle, or from a layer above its own."""

import graphlib
import re
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "harness/src"

# As in docs/architecture.md, from the top down.
LAYERS = [
    "cli",
    "library",
    "studies",
    "jobs",
    "report",
    "engine",
    "results",
    "battery",
    "source",
    "generators",
    "theory",
    "stats",
    "values",
    "text",
    "os",
]
MAY_DRAW = {"cli", "library", "report"}


def module_of(path):
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] == "mod" else parts


def paths_in(tree):
    """The paths that `a::{b, c::{d, e}}` stands for."""
    tree = re.sub(r"\s+as\s+\w+|\s", "", tree)
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        spelled = ",".join(inner[1] + name for name in inner[2].split(",") if name)
        tree = tree.replace(inner[0], spelled)
    return [path.split("::") for path in tree.split(",")]


def imports_of(module, text, modules):
    """The files that a file names, outside its own unit tests."""
    text = re.sub(r"//.*", "", text.split("#[cfg(test)]\nmod tests {")[0])
    found = set()
    for tree in re.findall(r"\b(?:crate|super|self)::(?:[\w:]*\{[^;]*\}(?=;)|[\w:*]+)", text):
        for path in paths_in(tree):
            target = () if path[0] == "crate" else module
            for part in path:
                if part == "super":
                    target = target[:-1]
                elif (*target, part) in modules:
                    target = (*target, part)
                elif part not in ("crate", "self"):
                    break
            found.add(target)
    return found - {module, ()}


def main():
    files = {module_of(path): path for path in SOURCE.glob("*/**/*.rs")}
    files = {m: path for m, path in files.items() if m[0] != "testing" and "tests" not in m[-1]}
    graph = {module: imports_of(module, path.read_text(), files) for module, path in files.items()}
    faults = [
        f"{files[module]} imports {'::'.join(target)}"
        for module, targets in graph.items()
        for target in targets
        if LAYERS.index(target[0]) < LAYERS.index(module[0])
        or (target[0] == "report" and module[0] not in MAY_DRAW)
    ]
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        faults.append("a circle: " + " <- ".join("::".join(module) for module in error.args[1]))
    if faults:
        sys.exit("\n".join(faults))


main()
