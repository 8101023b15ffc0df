"""Tools that make a compaction, and paint with one."""
