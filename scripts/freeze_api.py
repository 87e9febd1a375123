"""Writes a release's public paths, the shapes of its types and its doc examples as Rust tests.

See tests/released_api. It reads the source as rustfmt lays it out, with each item of a module at
the start of a line.
"""

import argparse
import re
import textwrap
import tomllib
from collections.abc import Iterator
from pathlib import Path

ITEM = re.compile(r"^pub (?:const fn|const|enum|fn|static|struct|trait|type) (\w+)", re.MULTILINE)
DOC_LINE = re.compile(r"^ *//[/!] ?(.*)", re.MULTILINE)
HEADING = "// Made by scripts/freeze_api.py from the source of a release. Never edit it.\n"


def libraries(source: Path) -> dict[str, Path]:
    """The `src` folder of each library in the workspace, by the name that a program uses."""
    members = tomllib.loads((source / "Cargo.toml").read_text())["workspace"]["members"]
    folders = [source, *(folder for pattern in members for folder in source.glob(pattern))]
    found = {}
    for folder in folders:
        if (folder / "src" / "lib.rs").exists():
            name = tomllib.loads((folder / "Cargo.toml").read_text())["package"]["name"]
            found[name.replace("-", "_")] = folder / "src"
    return dict(sorted(found.items()))


def public_paths(module: str, file: Path) -> Iterator[str]:
    text = file.read_text()
    names = ITEM.findall(text)
    for tree in re.findall(r"^pub use ([^;]+);", text, re.MULTILINE):
        if "*" in tree:
            raise ValueError(f"{file} exports a glob, whose names cannot be listed")
        names += re.findall(r"(\w+)\s*(?:,|}|$)", tree)
    yield from (f"{module}::{name}" for name in sorted(set(names)))

    folder = file.parent if file.stem in ("lib", "mod") else file.with_suffix("")
    for name in re.findall(r"^pub mod (\w+)", text, re.MULTILINE):
        [child] = filter(Path.exists, [folder / f"{name}.rs", folder / name / "mod.rs"])
        yield f"{module}::{name}"
        yield from public_paths(f"{module}::{name}", child)


def shape(path: str, source: str) -> str:
    """A pattern that names every field or variant of a type, if a program may write one."""
    name = path.rpartition("::")[2]
    definition = rf"^((?:#.*\n)*)pub (struct|enum) {name}\b[^;(\n]*\{{\n((?:.*\n)*?)^\}}"
    found = re.findall(definition, source, re.MULTILINE)
    if len(found) != 1 or "non_exhaustive" in found[0][0] or "doc(hidden)" in found[0][0]:
        return ""
    _, kind, body = found[0]
    if kind == "enum":
        variants = re.findall(r"^    ([A-Z]\w*)", body, re.MULTILINE)
        pattern = " | ".join(f"{path}::{variant} {{ .. }}" for variant in variants)
    else:
        fields = re.findall(r"^    (pub\S* )?(\w+):", body, re.MULTILINE)
        if any(visibility != "pub " for visibility, _ in fields):
            return ""
        pattern = f"{path} {{ {', '.join(f'{field}: _' for _, field in fields)} }}"
    parameter = "<()>" if re.search(rf"pub {kind} {name}<\w+>", source) else ""
    return f"const _: fn({path}{parameter}) = |({pattern})| ();\n"


def examples(file: Path) -> Iterator[str]:
    """The code of each example that rustdoc runs, with its hidden lines."""
    docs = "\n".join(DOC_LINE.findall(file.read_text()))
    for language, code in re.findall(r"^```(\S*)\n(.*?)^```$", docs, re.MULTILINE | re.DOTALL):
        if language in ("", "rust"):
            yield re.sub(r"^( *)#( |$)", r"\1", code, flags=re.MULTILINE)


def example_tests(library: str, folder: Path) -> Iterator[str]:
    for file in sorted(folder.rglob("*.rs")):
        name = "_".join([library, *file.relative_to(folder).with_suffix("").parts])
        for number, code in enumerate(examples(file), 1):
            result = " -> Result<(), impl std::fmt::Debug>" if code.endswith("(())\n") else ""
            body = textwrap.indent(code, "    ")
            yield f"\n#[test]\nfn {name}_{number}(){result} {{\n{body}}}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="a checkout of the release")
    parser.add_argument("--out", type=Path, required=True, help="the folder to make")
    args = parser.parse_args()
    paths, shapes, tests = [HEADING, "\n"], [HEADING, "\n"], [HEADING]
    for name, folder in libraries(args.source).items():
        source = "".join(file.read_text() for file in folder.rglob("*.rs"))
        for path in public_paths(name, folder / "lib.rs"):
            paths.append(f"use {path} as _;\n")
            shapes.append(shape(path, source))
        tests += example_tests(name, folder)
    args.out.mkdir(parents=True)
    (args.out / "paths.rs").write_text("".join(paths))
    (args.out / "shapes.rs").write_text("".join(shapes))
    (args.out / "examples.rs").write_text("".join(tests))


if __name__ == "__main__":
    main()
