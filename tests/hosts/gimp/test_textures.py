import numpy as np
from hosts.driving import packed, unpacked
from hosts.gimp_steps import RGBA
from support.scenes import box_mask, photo, with_alpha

import texcore


def open_sample(gimp, width=200, height=160):
    image = gimp.new_image(width, height)
    return image, gimp.add_layer(image, packed(photo()))


def test_render_texture_makes_a_new_image_with_its_companion(gimp):
    image, layer = open_sample(gimp)
    companion = gimp.add_layer(image, packed(255 - photo()), name="Height")
    made = gimp.run("texcore-synthesize", image, layer, width=300, height=220, tileable="both", companions=companion)
    expected = texcore.synthesize(
        with_alpha(photo()), (220, 300), tileable=True, companions=[with_alpha(255 - photo())]
    )
    np.testing.assert_array_equal([unpacked(gimp.pixels(each, RGBA)) for each in gimp.layers(made)], expected)


def test_the_selection_is_the_sample(gimp):
    image, layer = open_sample(gimp)
    gimp.select(image, packed(box_mask((160, 200), 90, 20, 70, 100) * np.uint8(255)))
    [made] = gimp.layers(gimp.run("texcore-synthesize", image, layer, width=150, height=150))
    np.testing.assert_array_equal(
        unpacked(gimp.pixels(made, RGBA)), texcore.synthesize(with_alpha(photo())[90:, 20:120], (150, 150))
    )


def test_fills_the_selection_from_a_grey_layer_of_another_image(gimp):
    image, layer = open_sample(gimp, 400, 300)
    grey = gimp.add_layer(gimp.new_image(200, 160, base="GRAY"), packed(photo()[..., 1]), "Y' u8")
    gimp.select(image, packed(box_mask((300, 400), 50, 60, 120, 310) * np.uint8(255)))
    assert gimp.run("texcore-synthesize", image, layer, fill_selection=True, sample=grey) == image
    filled = unpacked(gimp.pixels(gimp.layers(image)[0], RGBA))
    assert (filled.shape, gimp.of_item(gimp.layers(image)[0], "get_name")) == ((120, 310, 4), "Render Texture")
    assert abs(filled[..., :3].mean() - photo()[..., 1].mean()) < 8


def test_fills_the_selection_from_the_current_pattern(gimp):
    image, layer = open_sample(gimp)
    gimp.choose_pattern("Pine")
    gimp.select(image, packed(box_mask((160, 200)) * np.uint8(255)))
    assert gimp.run("texcore-synthesize", image, layer, fill_selection=True, use_pattern=True) == image
    red, green, blue = unpacked(gimp.pixels(gimp.layers(image)[0])).mean(axis=(0, 1))
    assert red > green > blue > 30


def test_make_tileable_with_a_companion(gimp):
    image, layer = open_sample(gimp)
    companion = gimp.add_layer(image, packed(255 - photo()), name="Height")
    assert gimp.run("texcore-make-tileable", image, layer, companions=companion) is None
    np.testing.assert_array_equal(
        [unpacked(gimp.pixels(each)) for each in (layer, companion)],
        texcore.make_tileable(photo(), companions=[255 - photo()]),
    )
