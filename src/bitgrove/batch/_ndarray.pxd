cdef extern from "../batch/ndarray.h":
    ctypedef struct Dtype "bg_dtype":
        char kind, letter, byte_order

    ctypedef struct Array "bg_ndarray":
        char* data
        int ndim
        Py_ssize_t* shape
        Py_ssize_t* strides
        Dtype* dtype
        int flags

    const int ALIGNED "BG_ALIGNED"
    # `table` is what NumPy's capsule `_ARRAY_API` holds.
    bint is_known_numpy "bg_is_known_numpy"(void** table)
    object new_array "bg_new_array"(void** table, object type, object dtype, int ndim, const Py_ssize_t* shape)
