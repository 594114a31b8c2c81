import numpy as np
import pytest

from im_cli.report import words
from im_cli.report.solution import charts
from im_cli.spread.clock import STEPS
from im_cli.wording import at_least, at_most, percent_at_least


@pytest.mark.parametrize("last", [1, 5, 16, 17, 300, 100_000])
def test_steps_fit_a_few_columns_and_lose_no_one(last):
    new = {0: 3.0} | {int(step): 0.5 for step in np.linspace(1, last, 40)}
    (columns,) = charts.timeline(STEPS, new).cases
    assert len(columns) <= 17
    for name, _, _, total in columns:
        until = np.inf if name.endswith("+") else int(name.replace(",", ""))
        assert total == pytest.approx(sum(n for step, n in new.items() if step <= until))
    assert sum(column.new for column in columns) == pytest.approx(sum(new.values()))


@pytest.mark.parametrize("scale", [1, 0.013, 1000])
def test_outcomes_agree_with_numpy(scale):
    sizes = scale * np.random.default_rng(0).geometric(0.02, 5001).astype(float)
    found = charts.outcomes(sizes, sizes.mean())
    quantiles = np.quantile(sizes, [0.05, 0.5, 0.95], method="inverted_cdf")
    assert [found.low, found.median, found.high] == quantiles.tolist()
    assert found.below_half == pytest.approx((sizes < sizes.mean() / 2).mean())
    ends = found.start + found.width * (np.arange(len(found.shares)) - 1e-9)
    assert found.shares == pytest.approx(np.histogram(sizes, [*ends, np.inf])[0] / 5001)
    assert all(0 <= found.position(tick) <= 1 for tick in found.ticks())


def test_rounding_never_strengthens_a_claim():
    assert [at_most(x) for x in (20.001, 1234.101, 0.0231)] == ["20.01", "1,234.11", "0.024"]
    assert (at_least(9.999), percent_at_least(0.9999)) == ("9.99", "99.9%")
    shares = [0, 1e-5, 0.9951, 0.99999, 1]
    assert list(map(words.percent, shares)) == ["0%", "under 0.1%", "99.5%", "over 99.9%", "100%"]


def test_the_axis_reaches_a_mean_that_lies_beyond_every_cascade():
    assert 0.8 < charts.outcomes(np.array([1.0, 2, 3, 4] * 50), 7.1).position(7.1) <= 1
