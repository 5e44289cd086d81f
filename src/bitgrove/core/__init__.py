"""The ground: types, errors, intrinsics, the CPU level, threads, memory and progress."""
