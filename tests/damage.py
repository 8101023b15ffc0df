"""Putting anything in any one place of a JSON value, for fuzzing."""

from hypothesis import strategies as st

_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=5), inner, max_size=2),
    max_leaves=5,
)


def _places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places_in(value[key])


def damage(value, data):
    """Middling numbers are left out: as sizes they are valid, and only slow."""
    places = list(_places_in(value))
    container, key = places[data.draw(st.integers(0, len(places) - 1))]
    container[key] = data.draw(_JSON.filter(lambda new: type(new) is not int or not 300 < new < 2**25))
