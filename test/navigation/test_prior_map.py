from benchmarks.prior_map import LONGEST, ratio


def test_with_a_map_the_way_across_a_flat_is_nearly_the_shortest():
    assert ratio(0, "kobuki") <= LONGEST
