"""The modes in which the user paints with Krita's own brush: the Remove brush and Paint live."""
