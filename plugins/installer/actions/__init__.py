"""What the installer can be asked to do: install, check and uninstall."""
