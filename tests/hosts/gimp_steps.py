"""Steps that the GIMP tests share."""

import numpy as np
from hosts.driving import packed, unpacked

RGBA = "R'G'B'A u8"


def opened(gimp, pixels, mask=None, name="Photo"):
    image = gimp.new_image(*pixels.shape[1::-1])
    layer = gimp.add_layer(image, packed(pixels), RGBA if pixels.shape[2] == 4 else "R'G'B' u8", name=name)
    if mask is not None:
        gimp.select(image, packed(mask * np.uint8(255)))
    return image, layer


def layers_of(gimp, image):
    return [unpacked(gimp.pixels(each, RGBA)) for each in gimp.layers(image)]
