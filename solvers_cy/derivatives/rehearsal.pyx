"""Puts a program's variables back, so that its code can run again to the same effect."""

from libc.stdlib cimport free, malloc
from libc.string cimport memcmp, memcpy

from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.vectors cimport copy

import numpy as np

cdef enum:
    MOST_KEPT = 1 << 16  # bytes of room for copies that stay allocated between rehearsals


cdef class Storage:
    def __init__(self, arrays):
        self.arrays, self.n_stretches = arrays, len(arrays)
        self.memory = Workspace()
        self.stretches = <Stretch*>self.memory.take(self.n_stretches, sizeof(Stretch))
        for k, array in enumerate(arrays):
            self.stretches[k] = Stretch(<char*><size_t>array.ctypes.data, array.nbytes)
            self.size += array.nbytes

    cdef void copy_to(self, void* copies) noexcept:
        cdef Stretch stretch
        for stretch in self.stretches[:self.n_stretches]:
            memcpy(copies, stretch.start, stretch.size)
            copies = <char*>copies + stretch.size

    cdef void copy_from(self, const void* copies) noexcept:
        cdef Stretch stretch
        for stretch in self.stretches[:self.n_stretches]:
            memcpy(stretch.start, copies, stretch.size)
            copies = <const char*>copies + stretch.size


cdef class Rehearsal:
    """From Python it is a context, and all within it is muted."""

    def __init__(self, files, arrays, bint prints):
        self.files, self.storage, self.prints = files, Storage(arrays), prints

    def __dealloc__(self):
        free(self.copies)

    def __enter__(self):
        self.save()
        self.mute(True)

    def __exit__(self, *_):
        self.restore()

    cdef int mute(self, bint muted) except -1:
        if self.prints:
            self.files.muted = muted or self.was_muted
        return 0

    cdef int save(self) except -1:
        self.was_muted = self.prints and self.files.muted
        if self.copies == NULL:
            self.copies = malloc(self.storage.size + 1)
            if self.copies == NULL:
                raise MemoryError("no memory is left for a copy of the model's variables")
        self.storage.copy_to(self.copies)
        return 0

    cdef int restore(self) except -1:
        self.storage.copy_from(self.copies)
        if self.storage.size > MOST_KEPT:
            free(self.copies)
            self.copies = NULL
        return self.mute(False)


cdef class Carryover:
    """A model that skips its work at the point it has just seen would leave an empty tape.

    So before a point is recorded again, `arrays` are put back as they were before that point.
    """

    def __init__(self, Py_ssize_t n, arrays):
        self.n, self.storage = n, Storage(arrays)
        self.store = np.full(n + self.storage.size // sizeof(double) + 1, np.nan)
        self.point = doubles_of(self.store, n)

    cdef void arrive(self, const double* x, bint forgets) noexcept:
        if memcmp(x, self.point, self.n * sizeof(double)) != 0:
            copy(self.n, x, self.point)
            self.storage.copy_to(self.point + self.n)
        elif forgets:
            self.storage.copy_from(self.point + self.n)
