import pytest
from stats import mean, median


def test_example() -> None:
    assert median([3, 1, 2]) == 2


def test_mean() -> None:
    assert mean([1, 2, 6]) == pytest.approx(3)


def test_mean_of_nothing() -> None:
    with pytest.raises(ValueError):
        mean([])


@pytest.mark.parametrize("values", [[1, 5, 9], [9, 4, 1, 6]], ids=["odd", "even"])
def test_median(values: list[float]) -> None:
    assert median(values) == 5
