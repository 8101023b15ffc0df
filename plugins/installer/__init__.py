"""The steps of install.py. Standard library only.

`console`, `errors`, `flags`, `pythons`, `sources` and `windows` run before a Python has been chosen, and so on
Python 3.7.
"""
