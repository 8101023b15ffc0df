"""The Krita adapter: one docker for every tool of the catalogue, and an action that needs no dialog."""
