"""One file for each thing that a person does. A tool checks its input, and calls pipelines and engines."""
