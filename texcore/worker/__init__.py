"""Requests from a host."""
