/* Lets calls reach a C function stored in each instance, with no tuple or bound method being made. */
#include <Python.h>

static inline void bg_use_vectorcall(PyObject *instance, void *function_field, unsigned long flags) {
    PyTypeObject *type = Py_TYPE(instance);
    type->tp_vectorcall_offset = (char *)function_field - (char *)instance;
    type->tp_call = PyVectorcall_Call;
    type->tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL | flags;
}
