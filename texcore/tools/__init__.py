"""One file for each thing that a person does. `declaring` says how a tool describes itself."""
