"""The large preview of either host, used by mouse."""

import time

import numpy as np
from hosts.driving import wait_until


class Preview:
    def __init__(self, screen, remote, confirm, has_ended):
        self._screen, self.remote, self._confirm, self.has_ended = screen, remote, confirm, has_ended
        self._describe = remote.workspace
        wait_until(self._describe)
        time.sleep(0.4)  # for the window manager to place it
        self.settle()

    def __getitem__(self, fact):
        return self._describe()[fact]

    def settle(self):
        time.sleep(0.15)
        wait_until(lambda: self["is_settled"], 90)
        time.sleep(0.1)

    def press(self, label):
        self._screen.click(*middle_of(self["buttons"][label]))
        self.settle()

    def on_screen(self, x, y):
        """The middle of a pixel of the image."""
        facts = self._describe()
        place = np.add(facts["canvas"][:2], facts["origin"]) + np.add((x, y), 0.5) * facts["scale"]
        return tuple(place.astype(int).tolist())

    def click(self, x, y):
        self._screen.click(*self.on_screen(x, y))
        self.settle()

    def drag(self, *points, holding=None, **options):
        places = [self.on_screen(*point) for point in points]
        if holding:
            self._screen.do("keydown", holding)
        self._screen.drag(*places, **options)
        if holding:
            self._screen.do("keyup", holding)
        self.settle()

    def key(self, key):
        self._screen.do("key", key)
        self.settle()

    def seen(self):
        return self._screen.grab(*self["canvas"])

    def seen_at(self, x, y, width, height):
        """What is shown of a part of the image."""
        facts = self._describe()
        corner = np.add(facts["canvas"][:2], facts["origin"]) + np.multiply((x, y), facts["scale"])
        return self._screen.grab(*np.rint([*corner, width * facts["scale"], height * facts["scale"]]).astype(int))

    def apply(self):
        self._end(self._confirm)

    def close(self):
        self._end("Cancel" if self._confirm == "OK" else "Close")

    def _end(self, label):
        self._screen.click(*middle_of(self["buttons"][label]))
        wait_until(self.has_ended, 60)


def middle_of(place):
    x, y, width, height = place
    return x + width // 2, y + height // 2


def is_red(picture):
    return picture[..., 0].astype(int) - picture[..., 1] > 60
