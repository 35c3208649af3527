import pytest
import yaml

from stsafe_ros.errors import InputError
from stsafe_ros.scenario import document
from stsafe_ros.scenario.document import parse_document


@pytest.fixture(autouse=True, params=["fastest", "pure Python"])
def parser(request, monkeypatch):
    if request.param == "pure Python":
        monkeypatch.setattr(document, "_LOADER", yaml.SafeLoader)


def test_scalars_mean_what_people_expect():
    text = "[1e-3, 1E3, -.5, +2, 010, no, 1:30, '7', !!str 8, TRUE, ~]"
    expected = [0.001, 1000.0, -0.5, 2, 10, "no", "1:30", "7", "8", True, None]
    assert parse_document(text, "f").value == expected


def test_merges_yield_to_the_mappings_own_keys():
    entry = parse_document("---\na: &a {x: 1, y: 2}\nb:\n  y: 3\n  <<: *a\n---\n", "f")
    assert entry.value["b"] == {"x": 1, "y": 3}
    assert [entry.child("b").child(key).line for key in "xy"] == [2, 4]


BOMB = "a0: &a0 [0]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: duplicate key `a`, first on line 1"),
        ("a:\n\tb: 1", "line 2: .*not tabs"),
        ("```yaml\na: 1\n```", "line 1: .*Markdown"),
        ("a: [1, 2\nb: 3", "line 2: .*from line 1"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a: !!python/name:math.pi", "line 1: the tag"),
        ("a: &a [*a]", "needs a whole `&a` above"),
        ("a: {<<: 1}", "alias of a mapping"),
        ("[1]: 2", "a key must be a word"),
        ("a: 1\nb: \x07", "line 2: holds a control character"),
        pytest.param("[" * 10_000, "limit of 32 levels", id="deep"),
        pytest.param(BOMB, "aliases expanded", id="aliases"),
    ],
)
def test_refusals(text, said):
    with pytest.raises(InputError, match=said):
        parse_document(text, "f")


@pytest.mark.parametrize(("before", "between"), [("  [", ", "), ("  - ", "\n  - ")])
def test_too_many_points_are_refused_before_parsing(monkeypatch, before, between):
    monkeypatch.setattr(document, "MAX_POINTS", 2500)
    text = "a: [0, 0]\nb:\n" + before + between.join(["[-1.5, 2e-3]"] * 2501) + "\n\tnot YAML"
    with pytest.raises(InputError, match=r"line 3: .* limit of 2,500 points"):
        parse_document(text, "f")


def test_separate_lists_each_have_the_whole_limit(monkeypatch):
    monkeypatch.setattr(document, "MAX_POINTS", 2)
    text = "- - [0, 0]\n  - [0, 1]\n- - [1, 0]\n  - [1, 1]\n- [[2, 0], [2, 1]]\n# - [2, 2]"
    assert [len(points) for points in parse_document(text, "f").value] == [2, 2, 2]
