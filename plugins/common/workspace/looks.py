"""What makes the workspace look and feel the same in both hosts."""

import math

BACKGROUND = 0x3A3A3A
CHEQUERS = (8, 0xBBBBBB, 0xEEEEEE)  # their side and their two colours
BRUSH_SIZES = (4, 30, 120)  # on the screen: the least, the first and the most
WHEEL_ZOOM = 1.25  # for each notch
ZOOM_STEP = 1.5  # for a button or a key
DISCARDING = "Discard what you have done in the preview?", "Keep working", "Discard"  # a question and its answers
TICK_MILLISECONDS = 5
_LARGEST_WINDOW = (1600, 1100)
_SHARE_OF_SCREEN = 0.94


def window_size(screen_width: int, screen_height: int) -> tuple[int, int]:
    width, height = round(screen_width * _SHARE_OF_SCREEN), round(screen_height * _SHARE_OF_SCREEN)
    return min(width, _LARGEST_WINDOW[0]), min(height, _LARGEST_WINDOW[1])


def ring(diameter: int) -> tuple[bytes, int]:
    """A brush's pointer as RGBA, white between two dark lines, and its side."""
    side = diameter + 4
    pixels = bytearray()
    for y in range(side):
        for x in range(side):
            away = abs(math.hypot(x + 0.5 - side / 2, y + 0.5 - side / 2) - diameter / 2)
            pixels += b"\xff\xff\xff\xff" if away < 0.6 else b"\0\0\0\xb0" if away < 1.6 else b"\0\0\0\0"
    return bytes(pixels), side
