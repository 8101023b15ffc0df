"""The one error that Texcore raises on purpose."""

import re
from collections.abc import Mapping


class InputError(ValueError):
    """An argument cannot be used. The message names it, its value and the remedy."""


def with_names(message: str, names: Mapping[str, str]) -> str:
    """Return the message with arguments renamed: its first word, and any that cannot be plain English."""
    message = message.replace(" (rough_mask)", "")
    return re.sub(r"^\w+(?= )|\b[a-z]+_[a-z_]+\b(?![./\\])", lambda name: names.get(name[0], name[0]), message)
