"""Checks the two rules of the harness's imports that the compiler cannot hold.

The layers inside the core crate keep their order, and no files of one crate import in a circle.
"""

import graphlib
import re
import sys
from pathlib import Path

HARNESS = Path(__file__).parents[2] / "harness"
CORE = HARNESS / "core/src"

# The layers of the core crate, from the top down, as in docs/reference/architecture.md.
LAYERS = ["api", "studies", "jobs", "report", "peers", "engine", "results", "error"]
MAY_USE_REPORT = {"api", "report"}

# A module's path within its crate: ("jobs", "ranks") is jobs/ranks.rs or jobs/ranks/mod.rs.
Module = tuple[str, ...]
Imports = dict[Module, set[Module]]


def files_of(source: Path) -> dict[Module, Path]:
    """The modules of a crate, without its root and without those that only serve its tests."""
    files = {}
    for path in sorted(source.rglob("*.rs")):
        parts = path.relative_to(source).with_suffix("").parts
        is_root = parts in [("lib",), ("main",)]
        is_for_tests = any(part == "testing" or part.endswith("tests") for part in parts)
        if not is_root and not is_for_tests:
            files[parts[:-1] if parts[-1] == "mod" else parts] = path
    return files


def paths_in(tree: str) -> list[list[str]]:
    """The paths that `a::{b, c::{d, e}}` stands for."""
    tree = re.sub(r"\s+as\s+\w+|\s", "", tree)
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        spelled = ",".join(inner[1] + name for name in inner[2].split(",") if name)
        tree = tree.replace(inner[0], spelled)
    return [path.split("::") for path in tree.split(",")]


def resolve(path: list[str], module: Module, files: dict[Module, Path]) -> Module:
    """The module that `path` leads to when it is written in `module`."""
    target = () if path[0] == "crate" else module
    for part in path:
        if part == "super":
            target = target[:-1]
        elif (*target, part) in files:
            target = (*target, part)
        elif part not in ("crate", "self"):
            break
    return target


def imports_of(module: Module, files: dict[Module, Path]) -> set[Module]:
    """The other modules of its crate that a module names, outside its own unit tests."""
    text = files[module].read_text(encoding="utf-8").split("#[cfg(test)]\nmod tests {")[0]
    # A macro's `$crate::` is an import of the files that use the macro, not of this one.
    code = re.sub(r"//.*|\$crate::", "", text)
    trees = re.findall(r"\b(?:crate|super|self)::(?:[\w:]*\{[^;]*\}(?=;)|[\w:*]+)", code)
    found = {resolve(path, module, files) for tree in trees for path in paths_in(tree)}
    return found - {module, ()}


def layer_faults(imports: Imports, files: dict[Module, Path]) -> list[str]:
    if unknown := {module[0] for module in imports} - set(LAYERS):
        return [f"{CORE / name} has no place in LAYERS" for name in sorted(unknown)]
    faults = []
    for module, targets in imports.items():
        for target in sorted(targets):
            is_upward = LAYERS.index(target[0]) < LAYERS.index(module[0])
            draws = target[0] == "report" and module[0] not in MAY_USE_REPORT
            if is_upward or draws:
                faults.append(f"{files[module]} may not import {'::'.join(target)}")
    return faults


def circle_faults(imports: Imports, source: Path) -> list[str]:
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        circle = " <- ".join("::".join(module) for module in error.args[1])
        return [f"{source} has a circle: {circle}"]
    return []


def main() -> None:
    faults = []
    for manifest in [HARNESS / "Cargo.toml", *sorted(HARNESS.glob("*/Cargo.toml"))]:
        source = manifest.parent / "src"
        files = files_of(source)
        imports = {module: imports_of(module, files) for module in files}
        faults += circle_faults(imports, source)
        if source == CORE:
            faults += layer_faults(imports, files)
    if faults:
        sys.exit("\n".join(faults))


main()
