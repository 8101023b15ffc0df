"""What goes wrong, in words for the user."""


class InstallError(Exception):
    """An error whose text is meant for the user."""


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename2 or error.filename} cannot be used ({error.strerror})"
    return str(error)
