# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, binding=False, auto_pickle=False
"""Each function has the name and the meaning of a Python one that is marked `@compiled_if_available`.

None lets go of the interpreter's lock, so they can share their scratch memory between threads.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memchr, memcmp, memcpy, memmove, memset

cdef extern from "Python.h":
    const unsigned long SOURCES
    bint PyUnicode_IS_ASCII(object)
    int PyUnicode_KIND(object)
    void *PyUnicode_DATA(object)
    uint32_t PyUnicode_READ(int, void *, Py_ssize_t)
    object PyUnicode_New(Py_ssize_t, uint32_t)
    object PyUnicode_Substring(object, Py_ssize_t, Py_ssize_t)
    const char *PyUnicode_AsUTF8AndSize(object, Py_ssize_t *) except NULL
    void *memmem(const void *, size_t, const void *, size_t)
    void __builtin_prefetch(const void *)
    int __builtin_ctzll(uint64_t)

SOURCE_SUM = SOURCES
DEFINITIONS = {}

cdef object np = None


cdef object new_array(Py_ssize_t size, str kind):
    global np
    if np is None:
        import numpy as np
    return np.empty(size, kind)


cdef class Memory:
    """Grows on demand. What is new is zero."""

    cdef char *data
    cdef Py_ssize_t size

    cdef void *at_least(self, Py_ssize_t size) except NULL:
        cdef char *grown
        if size >= self.size:
            size += size // 4 + 64
            grown = <char *>realloc(self.data, size)
            if not grown:
                raise MemoryError
            memset(grown + self.size, 0, size - self.size)
            self.data, self.size = grown, size
        return self.data

    def __dealloc__(self):
        free(self.data)


include "text.pxi"
include "records.pxi"
include "strings.pxi"
include "sets.pxi"
include "postings.pxi"
