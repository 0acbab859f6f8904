"""The points of a cdf, as a report heads its columns."""

from queuecli.digits import labels


def test_a_recurring_point_is_cut_short_unless_that_confuses_it():
    assert labels([1 / 3, 1.0000001, 20]) == ["0.333333", "1.0000001", "20"]
    assert labels([1 / 3, 0.333333]) == ["0.333333333333333", "0.333333"]
