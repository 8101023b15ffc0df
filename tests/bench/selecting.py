#!/usr/bin/env python3
"""Select Object: how much of an object it finds, and its model beside the one in `transformers`.

    python selecting.py PHOTOS [--only PART] [--sheets OUT]

The object is the largest part of NAME.mask.png, which has room round it. Run `texcore fetch-model` first.
"""

import multiprocessing
import time
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from harness.shared import load, megabytes, resized, row, run_parts, save_row, timed
from PIL import Image
from scipy import ndimage

import texcore
from texcore.engines import segmentation
from texcore.files.model import checkpoint
from texcore.files.model.published import SEGMENTATION
from texcore.pipelines.selecting.objects import views

SIDE = 1024
LOOSE = 0.15  # of the object's size, on each side of its box
FAR = 0.1  # of its size, from its mask
COMPARED = 8  # photos


class Case(NamedTuple):
    name: str
    photo: np.ndarray
    drawn: np.ndarray

    @property
    def size(self):
        return np.sqrt(self.drawn.sum())

    def window(self, room):
        [box] = ndimage.find_objects(self.drawn.view(np.uint8))
        margin = int(room * self.size)
        return tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in box)

    def loose_box(self):
        box = np.zeros(self.drawn.shape, bool)
        box[self.window(LOOSE)] = True
        return box

    def clicks(self, count):
        """Its innermost point, and then others that are well inside."""
        depths = ndimage.distance_transform_edt(np.pad(self.drawn, 1))[1:-1, 1:-1]
        others = np.random.default_rng(0).choice(np.argwhere(depths > 0.6 * depths.max()), count - 1)
        return np.vstack([np.unravel_index(depths.argmax(), depths.shape), others])


def cases(folder):
    for path in sorted(folder.glob("*.jpg")):
        parts = ndimage.label(np.asarray(Image.open(path.with_suffix(".mask.png")).convert("L")) > 127)[0]
        case = Case(path.stem, load(path), parts == np.bincount(parts[parts > 0]).argmax())
        if case.loose_box().mean() < 0.6:  # no one would draw a box round more
            yield case


def boxes(folder, sheets):
    """From a loose box: the share of the mask's inner half that is kept, and of the box's far background."""
    row("", "model: kept", "far", "seconds", "cut: kept", "far", "seconds")
    for case in cases(folder):
        box = case.loose_box()
        depths = ndimage.distance_transform_edt(case.drawn)
        inner = depths >= np.median(depths[case.drawn])
        far = box & (ndimage.distance_transform_edt(~case.drawn) > FAR * case.size)
        cells, pictures = [], []
        for method in ("model", "graphcut"):
            found, seconds = timed(texcore.select_object, case.photo, box, method=method)
            cells += [found[inner].mean(), found[far].mean(), seconds]
            pictures.append(np.where(found[..., None], case.photo, case.photo // 3 + np.uint8([60, 0, 60])))
        row(case.name, *cells)
        save_row([picture[case.window(2 * LOOSE)] for picture in pictures], sheets, case.name)


class Reference:
    def __init__(self):
        import torch
        from transformers import Sam2Model

        torch.set_grad_enabled(False)
        self.tensor = torch.tensor
        self.network = Sam2Model.from_pretrained(SEGMENTATION.repository, revision=SEGMENTATION.revision)

    def encode(self, square):
        pixels = (square / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225)
        self.embeddings = self.network.get_image_embeddings(self.tensor(np.float32(pixels.transpose(2, 0, 1)[None])))

    def masks(self, prompt):
        """The three readings. Its coordinates are of pixels' centres, x first."""
        places = self.tensor(np.float32(prompt.box or prompt.included)[:, ::-1] * SIDE - 0.5)
        if prompt.box:
            asked = {"input_boxes": places.reshape(1, 1, 4)}
        else:
            asked = {"input_points": places[None, None], "input_labels": self.tensor([[[1] * len(places)]])}
        return self.network(image_embeddings=self.embeddings, **asked).pred_masks[0, 0].numpy() > 0

    def select(self, photo, prompt):
        self.encode(resized(photo, (SIDE, SIDE), Image.Resampling.BILINEAR))
        return self.masks(prompt)


def prompts(case):
    corners = np.array([[side.start, side.stop] for side in case.window(0)]).T / case.drawn.shape
    click = tuple(case.clicks(1)[0] / case.drawn.shape)
    return segmentation.Prompt(box=tuple(map(tuple, corners))), segmentation.Prompt(included=(click,))


def both_clocks(function, *arguments, **options):
    start = time.process_time()
    seconds = timed(function, *arguments, **options)[1]
    return seconds, time.process_time() - start


def clicked(photo, points):
    with suppress(texcore.InputError):  # a click on nothing takes its time too
        texcore.select_object(photo, points=points)


def beside_transformers(folder, sheets):
    """The least overlap of six masks for the same prompts. Seconds, and processor seconds, for a first selection."""
    reference = Reference()
    weights = segmentation.Weights(checkpoint.read_model(SEGMENTATION.path))
    row("", "overlap", "theirs", "processor", "our click", "processor", "our box", "processor", "next click", "slowest")
    table = []
    for case in list(cases(folder))[:COMPARED]:
        asked = prompts(case)
        theirs = both_clocks(reference.select, case.photo, asked[1])
        embedding = segmentation.encode(weights, resized(case.photo, (SIDE, SIDE), Image.Resampling.BILINEAR))
        ours = np.vstack([segmentation.decode(weights, embedding, prompt).logits[1:] > 0 for prompt in asked])
        expected = np.vstack([reference.masks(prompt) for prompt in asked])
        overlaps = (ours & expected).sum(axis=(1, 2)) / (ours | expected).sum(axis=(1, 2))
        views._remembered.clear()
        first, *others = case.clicks(9)
        click = both_clocks(clicked, case.photo, first)
        further = [timed(clicked, case.photo, point)[1] for point in others]
        box = both_clocks(texcore.select_object, case.photo, case.loose_box())
        table.append([min(overlaps), *theirs, *click, *box, np.median(further), max(further)])
        row(case.name, *table[-1])
    row("median", *np.median(table, axis=0))


def _peak(photo, box, points):
    texcore.select_object(photo, box)
    for point in points:
        clicked(photo, point)
    return megabytes("VmHWM")


def memory(folder, sheets):
    """The peak, in a process of its own, for a box and three clicks in the largest photo."""
    case = max(cases(folder), key=lambda case: case.photo.size)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        row(case.name, f"{pool.apply(_peak, (case.photo, case.loose_box(), case.clicks(3))):.0f} MB")


if __name__ == "__main__":
    run_parts(__doc__, boxes, beside_transformers, memory)
