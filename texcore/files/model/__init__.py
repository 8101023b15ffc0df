"""The files of the models that others have trained."""
