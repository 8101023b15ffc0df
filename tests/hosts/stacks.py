"""Stacks of layers round a lawn with a red object, from the bottom up. What is called "Grade" can be switched off."""

import time

import numpy as np
from hosts.driving import packed, wait_until
from support.scenes import GREEN, RED, box_mask, noise, with_alpha

SHAPE = (160, 200)
HOLE = box_mask(SHAPE)
BESIDE = box_mask(SHAPE, 45, 55, 60, 90) & ~HOLE


def lawn():
    pixels = noise(GREEN, SHAPE, spread=4)
    pixels[64:86, 84:116] = RED
    return pixels


def layer(name, pixels, **traits):
    """`pixels` may be one colour."""
    pixels = pixels if np.ndim(pixels) == 3 else np.full((*SHAPE, 4), pixels, np.uint8)
    return {"name": name, "pixels": packed(pixels)} | traits


def group(name, *children, **traits):
    return {"name": name, "children": children} | traits


def photo(**traits):
    return layer("Photo", with_alpha(lawn()), **traits)


EMPTY = layer("Empty", 0)
PAPER = layer("Paper", (250, 240, 200, 255))
MULTIPLY = layer("Grade", (120, 120, 160, 255), mode="multiply")
TINT = layer("Grade", (0, 0, 90, 255), opacity=0.5)
HAZE = layer("Grade", (0, 0, 0, 140))
ADJUSTMENT = {"name": "Grade", "adjustment": True}
HALF = packed(np.full(SHAPE, 128, np.uint8))


def open_in_gimp(gimp, layers, hole=HOLE):
    image = gimp.new_image(*hole.shape[::-1])
    gimp.build_stack(image, layers)
    gimp.select(image, packed(hole * np.uint8(255)))
    return image


def open_in_krita(krita, layers, active, hole=HOLE):
    krita.new_document(*hole.shape[::-1])
    krita.arrange()
    if hole.any():
        krita.select(packed(hole * np.uint8(255)))
    krita.build_stack(layers)
    time.sleep(0.3)  # for Krita to move to the last of them
    wait_until(lambda: krita.activate(active))


def mismatch(shown):
    """How far the repair's colour is from that beside it."""
    return np.abs(shown[HOLE].mean(axis=0) - shown[BESIDE].mean(axis=0))[:3].max()
