from bitgrove.bits._directory cimport Directory
from bitgrove.parentheses._distant cimport Distant
from bitgrove.parentheses._excess cimport Minima
from bitgrove.parentheses._siblings cimport Runs
from bitgrove.core._types cimport i64, u64

# The last five are NULL until `parts.build_parts` has named them.
cdef struct Parens:
    const u64* words
    i64 length
    const Directory* opens
    const Minima* minima
    const Directory* closes
    const Directory* leaves
    const Minima* maxima
    const Runs* runs
    const Distant* ancestors  # only a shortcut, and NULL in a small forest
