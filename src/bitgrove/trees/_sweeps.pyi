# This extension has only C functions, for other kernels.

__pyx_capi__: dict[str, object]
