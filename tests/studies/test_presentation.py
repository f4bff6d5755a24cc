import pytest
from study_cases import study_of

from lifetest.errors import InputError

BASE = "family: weibull\ntruth: {shape: 2, scale: 3}\ngrid: {n: [10, 20]}\n"


def problems(folder, text):
    with pytest.raises(InputError) as error:
        study_of(folder, text)
    return str(error.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("kind: curves, values: [{shape: 1, scale: 1}]", "range of time"),
        ("kind: curves, over: {time: [0, 8]}", "`values` must list"),
        (
            "kind: curves, over: {time: [0, 8]}, values: [{shape: 1}]",
            "values.1: No value for scale",
        ),
        ("kind: curves, over: {time: [-1, 8]}, values: [{shape: -1, scale: 1}]", "starts at 0"),
        ("kind: likelihood, over: {shape: [1, 2]}", "ranges of two parameters"),
        ("kind: likelihood, over: {shape: [2, 1], scale: [1, 2]}", "over.shape: .*smaller first"),
        ("kind: likelihood, over: {shape: [1, 2], skale: [1, 2]}", "skale.*scale"),
        ("kind: likelihood, over: {shape: [-1, 2], scale: [1, 2]}", "within 0 and inf"),
        ("kind: cause-probability, over: {shape: [1, 2], scale: [1, 2]}", "needs .* `causes`"),
        ("kind: posterior, where: {prior: mine}", "where.prior: .*flat"),
        ("kind: performance, where: {experiment: real}", "where.experiment: .*simulation"),
        ("kind: performance, where: {setting: n=30}", "where.setting: .*n=10"),
        ("kind: performance, where: {method: hpd}", "where.method: .*wald"),
        ("kind: performance, where: {statistic: mes}", "where.statistic: .*mse"),
        ("kind: performance, where: {parameter: rate}", "where.parameter: .*shape"),
    ],
)
def test_a_figures_mistake_is_found_when_the_file_is_read(tmp_path, options, message):
    with pytest.raises(InputError, match=f"figures.f: .*{message}"):
        study_of(tmp_path, BASE + f"figures: [{{id: f, {options}}}]")


def test_all_mistakes_are_reported_at_once_and_each_once(tmp_path):
    text = (
        BASE
        + r"""
losses: [linex]
math: true
title: '$\input{x}$'
figures:
  - {id: a, kind: curves, over: {time: [0, 1]}}
  - {id: b, kind: pie}
  - {id: c, kind: likelihood, over: {shape: [1, 2], rate: [1, 2]}}
"""
    )
    found = problems(tmp_path, text)
    for part in ("losses:", r"\input is not", "figures.a: `values`", "'pie'", "figures.c: over"):
        assert found.count(part) == 1


def test_a_dollar_sign_is_text_unless_the_study_opts_in(tmp_path):
    text = BASE + "title: Costs $5\n"
    assert study_of(tmp_path, text).title == "Costs $5"
    assert r"title: A $ opens mathematics" in problems(tmp_path, text + "math: true")
