"""The release archive, made from the binary under test and the installed ONNX Runtime."""

import os
import re
import shutil
import subprocess
import tomllib
from fnmatch import fnmatch
from pathlib import Path

import onnxruntime
import pytest
from harness import ROOT, ampstream, binary

VERSION = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The files that .dockerignore lets into the image's build stage."""
    source = tmp_path_factory.mktemp("source")
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    for path in (path for rule in rules if rule.startswith("!") for path in ROOT.glob(rule[1:])):
        copy = source / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if path.is_dir() else shutil.copy)(path, copy)
    return source


@pytest.fixture(scope="module")
def unpacked(source, tmp_path_factory):
    out, runtime = tmp_path_factory.mktemp("release"), Path(onnxruntime.__file__).parent
    options = ["--out", out, "--binary", binary(), "--runtime", runtime]
    command = [source / "scripts" / "release", *options]
    archive = subprocess.check_output(command, text=True).strip()
    (out / "any where").mkdir()
    subprocess.run(["tar", "--extract", "--file", archive], cwd=out / "any where", check=True)
    (folder,) = (out / "any where").iterdir()
    return folder


def test_the_archive_runs_the_demo_on_its_own_onnx_runtime(unpacked, tmp_path):
    (tmp_path / "link").symlink_to(unpacked / "bin" / "ampstream")
    command = [tmp_path / "link", "demo", "--buses=5", "--days=2", "--out=demo"]
    done = subprocess.run(command, cwd=tmp_path, env={}, capture_output=True, text=True, check=True)
    assert "ONNX Runtime" in done.stderr
    assert "rten" not in done.stderr
    assert (tmp_path / "demo" / "report.html").exists()


def test_the_archive_the_image_and_the_binary_have_one_version(unpacked):
    assert ampstream("--version").stdout == f"ampstream {VERSION}\n"
    assert unpacked.name.startswith(f"ampstream-{VERSION}-")
    assert VERSION in (unpacked / "CHANGELOG.md").read_text()
    for path in [ROOT / "docker-compose.yml", *ROOT.glob("deploy/compose.*.yml")]:
        assert f"AMPSTREAM_IMAGE:-ampstream:{VERSION}}}" in path.read_text()


def test_the_archive_has_the_notices_of_what_is_linked_in(unpacked):
    sections = (unpacked / "THIRD-PARTY-NOTICES.txt").read_text().split("=" * 100)[1:]
    texts = {}
    for names, _, text in (section.partition("-" * 100) for section in sections):
        assert len(text.split()) > 5, names
        texts |= dict.fromkeys(names.strip().splitlines(), text)

    def notice(pattern):
        return "".join(text for name, text in texts.items() if fnmatch(name, pattern))

    # The binary names the source files of its crates, for the messages of their panics.
    paths = rb"/registry/src/[^/]+/([\w-]+?)-(\d+\.\d+\.\d+[\w.+-]*)/src/"
    crates = set(re.findall(paths, (unpacked / "bin" / "ampstream").read_bytes()))
    assert len(crates) > 50
    assert [name for name, at in crates if not notice(f"{name.decode()} {at.decode()}[, ]*")] == []

    assert "Magnus Edenhill" in notice("rdkafka-sys *, librdkafka/LICENSE")
    assert "Meta Platforms" in notice("zstd-sys *, zstd/LICENSE")
    assert "Mark Adler" in notice("libz-sys *, src/zlib/LICENSE")
    assert "Microsoft" in notice("libmimalloc-sys *, c_src/*")
    assert "Apache Software Foundation" in notice("parquet *, NOTICE.txt")
    assert "Apache License" in notice("OpenSSL*")
    assert "Plotly, Inc." in notice("plotly.js *")
    # This one is published without its licence's text.
    assert "Permission is hereby granted" in notice("timely *")
    assert not notice("proptest *")


def test_bash_completes_commands_and_options(unpacked):
    script = 'source "$0"; COMP_WORDS=(ampstream "$@"); COMP_CWORD=$#; _ampstream ampstream "${!#}"'

    def complete(*words):
        command = ["bash", "-c", script + '; echo "${COMPREPLY[@]}"']
        command += [unpacked / "completions" / "ampstream.bash", *words]
        return set(subprocess.check_output(command, text=True).split())

    assert complete("rep") == {"replay", "report"}
    assert complete("replay", "--pol") == {"--policy"}


def test_the_device_can_come_from_the_environment(small_case, tmp_path):
    env = os.environ | {"AMPSTREAM_DEVICE": "cuda", "CUDA_VISIBLE_DEVICES": ""}
    assert "CUDA" in ampstream("replay", small_case, "--out", tmp_path, status=1, env=env).stderr
