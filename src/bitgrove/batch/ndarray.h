/* The little of NumPy's C interface that small calls need. It is the same in versions 1 and 2 of NumPy's ABI, so
   it is declared here and the build needs no NumPy. The buffer protocol would cost a third of such a call. */
#include <Python.h>

typedef struct {
    PyObject_HEAD
    PyTypeObject *scalar_type;
    char kind, letter, byte_order;
} bg_dtype;

typedef struct {
    PyObject_HEAD
    char *data;
    int ndim;
    Py_ssize_t *shape, *strides;
    PyObject *base;
    bg_dtype *dtype;
    int flags;
} bg_ndarray;

enum { BG_ALIGNED = 0x100, BG_ABI_VERSION = 0, BG_NEW_FROM_DESCR = 94 };

static inline int bg_is_known_numpy(void **table) {
    return ((unsigned (*)(void))table[BG_ABI_VERSION])() >> 24 <= 2;
}

static inline PyObject *bg_new_array(void **table, PyObject *type, PyObject *dtype, int ndim, const Py_ssize_t *shape) {
    typedef PyObject *(*New)(PyObject *, PyObject *, int, const Py_ssize_t *, void *, void *, int, PyObject *);
    Py_INCREF(dtype); /* which the call takes over */
    return ((New)table[BG_NEW_FROM_DESCR])(type, dtype, ndim, shape, NULL, NULL, 0, NULL);
}
