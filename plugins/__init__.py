"""The hosts' adapters, and what installs them."""
