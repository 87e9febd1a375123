"""The suite's own rules: what lacks something shows as skipped, and CI allows few skips."""

import pytest
from harness import ROOT

pytest_plugins = ["pytester"]
TESTS = """
import pytest

@pytest.fixture
def data(): ...

def test_on_data(data): ...

@pytest.mark.prometheus
def test_with_a_program(): ...

def test_that_gives_up():
    pytest.skip("not today")

@pytest.mark.xfail(strict=True)
def test_a_known_fault():
    assert False
"""


@pytest.fixture
def run(pytester, monkeypatch):
    """Runs pytest where there is no data and no program."""
    monkeypatch.delenv("AMPSTREAM_DATA", raising=False)
    monkeypatch.setenv("PATH", str(pytester.path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"))
    pytester.makepyfile(test_some=TESTS, test_peer="import pytest; pytest.importorskip('absent')")
    options = ["-p", "needs", "-rs", "--continue-on-collection-errors"]
    return lambda *args: pytester.runpytest_subprocess(*options, *args)


def test_a_test_that_lacks_something_is_skipped_with_the_reason(run):
    result = run()
    result.assert_outcomes(skipped=4, xfailed=1)
    result.stdout.fnmatch_lines_random(["*set AMPSTREAM_DATA", "*needs Prometheus"])


def test_no_skips_fails_all_skips_but_those_that_no_install_would_cure(run):
    run("--no-skips").assert_outcomes(skipped=1, xfailed=1, failed=1, errors=2)


def test_a_fixture_marks_the_tests_that_use_it(run):
    run("test_some.py", "-m", "data").assert_outcomes(skipped=1, deselected=3)
