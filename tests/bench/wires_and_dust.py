#!/usr/bin/env python3
"""Select Wire and Select Dust, on blemishes that are drawn into clean photos.

python wires_and_dust.py PHOTOS [--only PART] [--sheets OUT]
"""

import sys
from pathlib import Path

import numpy as np
from harness.shared import load, resized, row, run_parts, save_row, timed
from scipy import ndimage

import texcore

sys.path.append(str(Path(__file__).parents[1]))
from support import blemishes

TWENTY_MEGAPIXELS = (3650, 5480)


def photos(folder):
    return ((path.stem, load(path)) for path in sorted(folder.glob("*.jpg")))


def marked(photo, found):
    return np.where(found[..., None], np.uint8([255, 0, 255]), photo)


def wire_found(photo, rough, wire):
    """The share of it that is covered, the selection's area relative to it, and seconds."""
    try:
        found, seconds = timed(texcore.select_wire, photo, rough)
    except texcore.InputError:
        return 0, np.nan, np.nan
    return found[wire].mean(), found.sum() / wire.sum(), seconds


def wires(folder, sheets):
    """One dark wire, 1 to 5 pixels wide, hung across each photo."""
    rng = np.random.default_rng(0)
    results = {"a sloppy stroke": [], "two dabs": []}
    for _, clean in photos(folder):
        shape = np.array(clean.shape[:2])
        first, last = shape * (rng.uniform(0.15, 0.6), 0.05), shape * (rng.uniform(0.15, 0.6), 0.95)
        course = blemishes.hanging(first, last, rng.uniform(0, 0.15) * shape[0])
        photo, wire = blemishes.with_wire(clean, course, rng.uniform(1, 5))
        radius = shape.max() / 80
        stroke = blemishes.sloppy_stroke(shape, course, radius, 0.7 * radius, rng)
        dabs = blemishes.dabs_at(shape, course[[0, -1]] + rng.uniform(-radius / 2, radius / 2, (2, 2)), radius)
        for rough, table in zip((stroke, dabs), results.values(), strict=True):
            table.append(wire_found(photo, rough, wire))
    row("From", "90 % covered", "refused", "median area", "seconds")
    for name, table in results.items():
        covered, area, seconds = np.transpose(table)
        row(name, np.mean(covered >= 0.9), np.isnan(area).mean(), np.nanmedian(area), np.nanmedian(seconds))


def drawn_dust(folder, sheets):
    """The share of up to 12 pieces on each photo's smooth areas that is covered to 90 %."""
    row("", "pieces", "found", "with grain")
    for kind in ("speck", "hair", "spot"):
        shares, counts = [], []
        for _, clean in photos(folder):
            rng = np.random.default_rng(0)
            if len(places := blemishes.smooth_places(clean, 12, rng)):
                scans = (blemishes.with_dust(each, places, kind, rng) for each in (clean, blemishes.grainy(clean, rng)))
                shares.append([blemishes.share_found(texcore.select_dust(scan), labels) for scan, labels in scans])
                counts.append(len(places))
        row(kind, str(sum(counts)), *np.average(shares, axis=0, weights=counts))


def clean_photos(folder, sheets):
    """The percentage of a photo with no drawn dust that is marked."""
    shares = []
    for name, photo in photos(folder):
        found = [texcore.select_dust(each) for each in (photo, blemishes.grainy(photo, np.random.default_rng(0)))]
        shares.append([100 * each.mean() for each in found])
        save_row([marked(photo, ndimage.binary_dilation(found[0]) & ~found[0])], sheets, name)
    row(f"{len(shares)} photos", "as it is", "with grain")
    row("mean", *np.mean(shares, axis=0))
    row("most", *np.max(shares, axis=0))


def large_scans(folder, sheets):
    """Seconds for three photos, enlarged to 20 megapixels and given grain and 300 specks."""
    row("", "select", "remove")
    for name, photo in list(photos(folder))[:3]:
        rng = np.random.default_rng(0)
        clean = resized(photo, TWENTY_MEGAPIXELS)
        scan, _ = blemishes.with_dust(
            blemishes.grainy(clean, rng), blemishes.smooth_places(clean, 300, rng), "speck", rng
        )
        row(name, timed(texcore.select_dust, scan)[1], timed(texcore.remove_dust, scan)[1])


if __name__ == "__main__":
    run_parts(__doc__, wires, drawn_dust, clean_photos, large_scans)
