#!/usr/bin/env python3
"""Remove Dust and Select Wire, on real scans and photos.

    python wires_and_dust.py FOLDER [--only PART] [--sheets OUT]

FOLDER/scans has NAME.jpg and an expert's NAME.retouched.jpg, and perhaps published/NAME.METHOD.jpg.
FOLDER/wires has NAME.jpg and the wires' NAME.outline.png. FOLDER/photos, scenes and everyday have clean photos.
"""

import tracemalloc
import warnings

import numpy as np
from harness.shared import load, resized, row, run_parts, save_row, timed
from scipy import ndimage

import texcore

VISIBLE = 14  # levels of 255


def marked(photo, found):
    return np.where(found[..., None], np.uint8([255, 0, 255]), photo)


def gap(first, second):
    return np.abs(ndimage.gaussian_filter(first.mean(axis=2) - second.mean(axis=2), 0.6))


def mended_and_harmed(result, scan, retouched):
    before, after = gap(scan, retouched), gap(result, retouched)
    labels, _ = ndimage.label(before > VISIBLE, np.ones((3, 3)))
    spots = np.flatnonzero(np.bincount(labels.ravel()) >= 3)[1:]
    is_mended = ndimage.sum_labels(after, labels, spots) <= ndimage.sum_labels(before, labels, spots) / 2
    is_away = ndimage.distance_transform_edt(labels == 0) > 6
    return is_mended.mean(), 100 * np.mean(gap(result, scan)[is_away] > VISIBLE)


def scans(folder):
    for path in sorted(folder.glob("scans/*.retouched.jpg")):
        name = path.name.removesuffix(".retouched.jpg")
        yield name, load(path.with_name(f"{name}.jpg")), load(path)


def real_scans(folder, sheets):
    """The share of the expert's spots whose error is halved, and the percentage of the rest that changes visibly."""
    row("", "mended", "harmed")
    for name, scan, retouched in scans(folder):
        results = {"texcore": texcore.remove_dust(scan), "as a negative": 255 - texcore.remove_dust(255 - scan)}
        results |= {path.suffixes[0][1:]: load(path) for path in sorted(folder.glob(f"scans/published/{name}.*.jpg"))}
        for method, result in results.items():
            row(f"{name} {method}", *mended_and_harmed(result, scan, retouched))
        save_row([scan, results["texcore"]], sheets, name)


def large_scans(folder, sheets):
    """The same scans enlarged, and scored at their own size: seconds, and the most bytes for each pixel."""
    row("", "mended", "harmed", "select", "remove", "bytes")
    for name, scan, retouched in scans(folder):
        for megapixels in (20, 100):
            zoom = np.sqrt(megapixels * 1e6 / scan[..., 0].size)
            large = resized(scan, [round(side * zoom) for side in scan.shape[:2]])
            _, selecting = timed(texcore.select_dust, large)
            tracemalloc.start()
            result, removing = timed(texcore.remove_dust, large)
            peak = tracemalloc.get_traced_memory()[1] / large[..., 0].size
            tracemalloc.stop()
            untouched = resized(large, scan.shape[:2])
            result = scan + resized(result, scan.shape[:2]).astype(float) - untouched
            row(f"{name} {megapixels} MP", *mended_and_harmed(result, scan, retouched), selecting, removing, peak)


def real_wires(folder, sheets):
    """The share of photos with 90 % of the outlines selected, and of the selection over 8 pixels from them."""
    tables = {"a broad stroke": [], "no marks": []}
    for path in sorted(folder.glob("wires/*.jpg")):
        photo, outline = load(path), load(path.with_suffix(".outline.png"))[..., 0] > 0
        distance = ndimage.distance_transform_edt(~outline)
        stroke = ndimage.shift(distance < 12, (2, -2), order=0, mode="nearest")
        for (name, table), rough in zip(tables.items(), (stroke, None), strict=True):
            found, seconds = timed(selected_wires, photo, rough)
            table.append((found[outline].mean() >= 0.9, np.sum(found & (distance > 8)), found.sum(), seconds))
            save_row([photo, marked(photo, found)], sheets, f"{path.stem}, {name}")
    row("From", "whole", "stray", "seconds")
    for name, table in tables.items():
        whole, stray, area, seconds = np.mean(table, axis=0)
        row(name, whole, stray / max(area, 1), seconds)


def selected_wires(photo, rough):
    try:
        with warnings.catch_warnings(action="ignore"):
            return texcore.select_wire(photo, rough)
    except texcore.InputError:
        return np.zeros(photo.shape[:2], bool)


def clean_photos(folder, sheets):
    """The percentage of a photo that is taken for dust, and for wire. A few photos do have wires."""
    shares = []
    for path in sorted(path for name in ("photos", "scenes", "everyday") for path in folder.glob(f"{name}/*.jpg")):
        photo = load(path)
        found = texcore.select_dust(photo), texcore.select_wire(photo)
        shares.append([100 * each.mean() for each in found])
        if any(shares[-1]):
            save_row([marked(photo, each) for each in found], sheets, path.stem)
    row(f"{len(shares)} photos", "dust", "wire")
    row("mean", *(f"{each:.4f}" for each in np.mean(shares, axis=0)))
    row("most", *np.max(shares, axis=0))
    row("share with nothing", *np.mean(np.equal(shares, 0), axis=0))


if __name__ == "__main__":
    run_parts(__doc__, real_scans, large_scans, real_wires, clean_photos)
