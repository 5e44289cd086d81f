# This extension has only C functions, for other kernels.
