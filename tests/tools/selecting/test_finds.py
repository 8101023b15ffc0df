"""A user's corrections of what a tool has found."""

import numpy as np
from support.blemishes import dabs_at, dusty_sky, hanging, sky, with_wire
from support.scenes import RED

import texcore
from texcore.engines import dust
from texcore.imaging.masks import connected_parts
from texcore.pipelines.selecting.finds import ADD, CLICK, ERASE, Review, reviewing

DUSTY, LABELS = dusty_sky()
equal = np.testing.assert_array_equal


def corrected(tool, picture, *marks):
    corrections = [(kind, *connected_parts(dabs_at(picture.shape, [point], 9))) for kind, point in marks]
    with reviewing(Review(corrections)) as review:
        return tool(picture), review


def test_a_click_beside_a_spot_spares_it_and_another_takes_it_again():
    found, review = corrected(texcore.select_dust, DUSTY, (CLICK, (46, 124)))
    assert (len(review.taken), len(review.spared)) == (11, 1)
    equal(found, texcore.select_dust(DUSTY) & ~dabs_at(found.shape, [(40, 120)], 20))
    equal(corrected(texcore.select_dust, DUSTY, *[(CLICK, (46, 124))] * 2)[0], texcore.select_dust(DUSTY))


def test_a_click_near_a_missed_spot_takes_just_that():
    spot = dabs_at((240, 320), [(100, 200)], 3)
    picture = np.where(spot[..., None], sky() - np.uint8([0, 9, 9]), sky())
    assert not texcore.select_dust(picture, sensitivity=0).any()
    found, _ = corrected(lambda each: texcore.select_dust(each, sensitivity=0), picture, (CLICK, (104, 195)))
    assert found[spot].all()
    assert found.sum() < 6 * spot.sum()


def test_a_click_in_something_large_takes_its_own_disc_even_at_the_edge():
    picture = sky().copy()
    picture[:, :9] = RED
    equal(corrected(texcore.select_dust, picture, (CLICK, (0, 3)))[0], dabs_at(picture.shape, [(0, 3)], 9))


def test_brushes_count_in_their_order():
    found, _ = corrected(texcore.select_dust, DUSTY, (ADD, (80, 80)), (ERASE, (80, 90)), (ERASE, (40, 40)))
    assert found[[80, 80, 40, 120], [75, 85, 40, 40]].tolist() == [True, False, False, True]


def test_a_click_spares_one_of_two_crossing_wires_and_adds_none():
    picture, first = with_wire(sky(), hanging((30, 0), (200, 319), 10), 2)
    picture, second = with_wire(picture, hanging((190, 0), (50, 319), 10), 2)
    found, review = corrected(texcore.select_wire, picture, (CLICK, (42, 20)), (CLICK, (20, 160)))
    assert len(review.taken) == 1
    assert found[second].mean() > 0.97
    assert found[first].mean() < 0.1


def test_a_click_does_not_search_again_until_the_picture_changes(monkeypatch):
    corrected(texcore.select_dust, DUSTY)
    monkeypatch.setattr(dust, "find_dust", lambda *_: [])
    assert corrected(texcore.select_dust, DUSTY, (CLICK, (40, 40)))[0].any()
    assert not corrected(texcore.select_dust, DUSTY ^ np.uint8(1))[0].any()
    monkeypatch.undo()  # that nothing was found is remembered too
    assert not corrected(texcore.select_dust, DUSTY ^ np.uint8(1))[0].any()
