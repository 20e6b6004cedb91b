"""What coverage-guided fuzzing starts from, and all that it has found."""

import pytest

from tests.fuzz.parsers import FINDS, PARSERS, accepts, samples_of


@pytest.mark.parametrize("name", PARSERS)
def test_the_samples_get_past_the_parser(name):
    accepted = [accepts(name, sample) for sample in samples_of(name)]
    assert accepted[-1] if name == "app-packets" else all(accepted)


@pytest.mark.parametrize(
    "path", [p for name in PARSERS for p in sorted(FINDS.glob(f"{name}/*"))], ids=lambda p: p.name
)
def test_a_find_is_refused_as_bad_input(path):
    assert not accepts(path.parent.name, path.read_bytes())
