import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from support.scenes import blotches, box_mask

from texcore.imaging.boxes import area, overlap, whole
from texcore.imaging.priors.scenes import FAR, distances_from
from texcore.pipelines.filling.holes import hole_depth, plan_jobs, separate_windows


@given(st.lists(st.tuples(*[st.integers(0, 2999)] * 2, *[st.integers(1, 400)] * 2), min_size=1, max_size=8))
def test_jobs_share_out_the_holes(boxes):
    mask = np.logical_or.reduce([box_mask((3000, 3000), *box) for box in boxes])
    jobs = plan_jobs(mask, lambda depth: int(depth) + 20)
    assert sum(np.count_nonzero(mask[job.core]) for job in jobs) == np.count_nonzero(mask)
    assert all(overlap(job.core, job.window) == job.core for job in jobs)
    windows = separate_windows(jobs)
    assert all(sum(area(part) for w in windows if (part := overlap(job.window, w))) == area(job.window) for job in jobs)


def test_specks_all_over_a_large_scan_are_filled_in_tiles():
    mask = np.zeros((3000, 4000), bool)
    mask[::70, ::70] = True
    assert max(area(job.window) for job in plan_jobs(mask, lambda depth: 80)) <= 1_500_000


SEEDS_AND_SHAPES = given(st.integers(0, 10**6), st.tuples(st.integers(1, 70), st.integers(1, 200)))


@SEEDS_AND_SHAPES
def test_distances_and_depth_are_scipys(seed, shape):
    hole = blotches(seed, shape)
    hole[0, 0], hole[-1, -1] = False, True
    np.testing.assert_array_equal(distances_from(hole), np.minimum(ndimage.distance_transform_cdt(~hole), FAR))
    if not hole.all():
        assert hole_depth(hole, whole(shape)) == ndimage.distance_transform_cdt(hole, "taxicab").max()
