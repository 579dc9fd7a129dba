"""Families through which a test watches a study, or disturbs it."""

from pandas.testing import assert_frame_equal

from lindley_pm.families.builtin.weibull import Weibull


def watched(on_draw):
    """Return the Weibull family, calling `on_draw` whenever a study draws samples."""

    class Watched(Weibull):
        def draw(self, rng, size, *params):
            on_draw()
            return super().draw(rng, size, *params)

    return Watched()


def forbid():
    raise AssertionError("The study began to work.")


def assert_identical(study, other):
    assert_frame_equal(study.estimates, other.estimates, check_exact=True)
    assert_frame_equal(study.table, other.table, check_exact=True)
