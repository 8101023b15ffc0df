"""One package per algorithm. Engines know nothing of files, hosts, dtypes or each other."""
