"""Cases whose messages come in parts, and a consumer that puts those together."""

import json
from collections import defaultdict

import pandas as pd
from harness import ampstream
from live_harness import validator

MOST_BYTES = 512 * 1024


def demo_case(folder, buses):
    """A day of the demo's grid without its cable, and when that day starts."""
    ampstream("demo", "--out", folder, "--buses", buses, "--days", 1, "--case-only")
    case = folder / "case"
    for table in ("cables.csv", "farms.csv"):
        (case / table).unlink()
    return case, pd.read_parquet(case / "weather.parquet").time.min()


def with_long_names(case, count=None):
    """Gives the lines identifiers as long as CIM's, and repeats them up to `count`."""
    lines = pd.read_csv(case / "lines.csv")
    lines = lines.iloc[[number % len(lines) for number in range(count or len(lines))]]
    names = [f"_{number:08x}-7c1e-4b5a-9d3f-2a6b8c0d4e1f" for number in range(len(lines))]
    lines = lines.assign(line=names)
    lines.to_csv(case / "lines.csv", index=False)
    return lines.set_index("line")


def merged(whole, part):
    for name, value in part.items():
        if name == "changes":
            whole.setdefault(name, []).extend(value)
        elif name == "prices":
            merged(whole.setdefault(name, {}), value)
        elif isinstance(value, dict):
            assert whole.setdefault(name, {}).keys().isdisjoint(value)
            whole[name] |= value
        elif name != "part":
            assert whole.setdefault(name, value) == value
    return whole


def wholes(kafka, topic):
    """By key, the messages that are complete, put together as the manual says."""
    sets = defaultdict(dict)
    for key, value in kafka.read(topic):
        assert len(json.dumps(value, separators=(",", ":"))) <= MOST_BYTES
        part, parts = value.get("part", 1), value.get("parts", 1)
        assert parts == 1 or key.endswith(f"/{part}-of-{parts}")
        sets[key.removesuffix(f"/{part}-of-{parts}"), parts][part] = value
    validator(topic).validate(value)
    messages = {}
    for (key, parts), found in sets.items():
        if len(found) == parts:
            messages[key] = {}
            for value in found.values():
                merged(messages[key], value)
    return messages


def assert_ratings_are_those_of_the_table(kafka, service):
    sent = {
        (pd.Timestamp(key), line): rating["mva"]
        for key, message in wholes(kafka, "out.ratings").items()
        for line, rating in message["lines"].items()
    }
    assert sent == service.table("ratings").set_index(["time", "line"]).mva.to_dict()
