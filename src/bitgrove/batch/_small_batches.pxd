from bitgrove.batch._plan cimport Planned
from bitgrove.batch._vectorcall cimport Argument
from bitgrove.core._core cimport Core


cdef object answer_batch(Planned query, Core core, Argument* given)
