"""What all other packages run on: errors, progress, threads, and compiled kernels with their cache and vectors."""
