"""Prints the licence notices of everything that is linked into the binary. It needs Cargo."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Crate = dict[str, Any]

ROOT = Path(__file__).parents[1]
APACHE = (ROOT / "LICENSE-APACHE").read_text()
MIT_TERMS = "".join((ROOT / "LICENSE-MIT").read_text().partition("Permission is hereby")[1:])
NOTICE_FILE = re.compile(r"((un)?licen[cs]es?|copying|copyright|notice)\b(?!.*\.rs$)", re.I)
# Parts of the C libraries that are not compiled, and the GPL that zstd offers beside BSD.
UNUSED = re.compile(r"(^|/)(contrib|debian|packaging|zlib-ng)/|^zstd/COPYING$")
HEADING = """Third-party notices

The ampstream binary contains the following software. Each text follows the names of the parts that
it applies to. The notices of ONNX Runtime are in the lib folder."""


def cargo(*args: str) -> str:
    return subprocess.check_output(["cargo", *args, "--locked"], cwd=ROOT, encoding="utf-8")


def third_party_crates() -> list[Crate]:
    metadata = json.loads(cargo("metadata", "--format-version=1", "--filter-platform=host-tuple"))
    return [crate for crate in metadata["packages"] if crate["source"]]


def linked(crates: list[Crate]) -> list[Crate]:
    """Leaves out those that only tests, build scripts and macros use."""
    tree = cargo("tree", "--package=ampstream", "--edges=normal,no-proc-macro", "--prefix=none")
    names = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    return [crate for crate in crates if (crate["name"], crate["version"]) in names]


def standard_text(crate: Crate) -> str:
    """For a crate that names its licence, but is published without the text."""
    choices = re.split(r" OR |/", crate["license"] or "")
    if "Apache-2.0" in choices:
        return APACHE
    if "MIT" in choices:
        authors = ", ".join(crate["authors"]) or f"the authors of {crate['name']}"
        return f"Copyright (c) {authors}\n\n{MIT_TERMS}"
    sys.exit(f"error: {crate['name']} is published without its licence, {crate['license']}")


def notices_of(crate: Crate) -> Iterator[tuple[str, str]]:
    """The name and text of its own notices, and of those of the code that it bundles."""
    folder, name = Path(crate["manifest_path"]).parent, f"{crate['name']} {crate['version']}"
    files = [
        path.relative_to(folder)
        for path in sorted(folder.rglob("*"))
        if path.is_file() and NOTICE_FILE.match(path.name)
    ]
    if not any(len(file.parts) == 1 for file in files):
        yield f"{name} ({crate['license']})", standard_text(crate)
    for file in files:
        if not UNUSED.search(file.as_posix()):
            yield f"{name}, {file}", (folder / file).read_text("utf-8", errors="replace")


def plotly_js(crates: list[Crate]) -> tuple[str, str]:
    """The report's script states its own licence at its top, and its parts' in comments."""
    [crate] = (crate for crate in crates if crate["name"] == "plotly")
    [file] = Path(crate["manifest_path"]).parent.rglob("plotly.min.js")
    script = file.read_text("utf-8")
    header = script[: script.index("*/") + 2]
    [name] = re.findall(r"plotly\.js v\S+", header)
    return name, "\n\n".join([header, MIT_TERMS, *re.findall(r"/\*!.*?\*/", script, re.DOTALL)])


def main() -> None:
    crates = third_party_crates()
    notices = [notice for crate in linked(crates) for notice in notices_of(crate)]
    notices += [
        plotly_js(crates),
        ("OpenSSL, by the OpenSSL Project Authors (Apache-2.0)", APACHE),
        ("The Rust standard library, by the Rust Project Developers (MIT OR Apache-2.0)", APACHE),
    ]
    names_by_text = defaultdict(list)
    for name, text in notices:
        names_by_text[text.strip("\n")].append(name)
    sections = ["\n".join([*names, "-" * 100, text]) for text, names in names_by_text.items()]
    sys.stdout.buffer.write(f"\n\n{'=' * 100}\n".join([HEADING, *sections]).encode() + b"\n")


if __name__ == "__main__":
    main()
