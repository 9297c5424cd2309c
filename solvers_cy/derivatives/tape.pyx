"""The tape's memory, and the two sweeps that all derivatives are made of."""

from libc.limits cimport INT_MAX
from libc.math cimport isfinite
from posix.mman cimport (MAP_ANON, MAP_FAILED, MAP_NORESERVE, MAP_PRIVATE, PROT_READ, PROT_WRITE,
                         mmap, munmap)

from solvers_cy.core.memory cimport doubles_of, integers_of
from solvers_cy.core.pages cimport prefer_huge_pages

import os
import resource

import numpy as np

cdef enum:
    # Recording code stops advancing at the limit, but still writes a whole statement there.
    OVERRUN = 1 << 22
    HUGE_PAGE = 1 << 21
    BYTES_OF_ENTRY = 64  # with its share of nodes, curves and work arrays


def affordable_entries():
    """How long a tape may grow on this machine."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        memory = min(memory, address_space // 4)
    try:
        with open("/sys/fs/cgroup/memory.max") as container_limit:
            memory = min(memory, int(container_limit.read()))
    except (OSError, ValueError):
        pass
    return memory // BYTES_OF_ENTRY


cdef class Tape:
    """Address space for the longest tape is reserved at once; only what is written takes memory.

    So the arrays never move, and recording code needs no call to make them grow.
    """

    def __init__(self, Py_ssize_t n, Py_ssize_t m, Py_ssize_t limit):
        cdef size_t room
        self.n, self.m = n, m
        self.limit = min(limit, INT_MAX - OVERRUN - n)
        while True:
            room = (self.limit + OVERRUN) // HUGE_PAGE * HUGE_PAGE + HUGE_PAGE
            self.mapped_bytes = room * (2 * sizeof(int) + sizeof(double) + sizeof(Curve))
            self.mapping = mmap(NULL, self.mapped_bytes, PROT_READ | PROT_WRITE,
                                MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0)
            if self.mapping != MAP_FAILED:
                break
            self.mapping = NULL
            if self.limit < OVERRUN:
                raise MemoryError("no memory is left for exact derivatives")
            self.limit //= 2
        self.partials = <double*>self.mapping
        self.curves = <Curve*>(self.partials + room)
        self.sources = <int*>(self.curves + room)
        self.ends = self.sources + room - (n - 1)
        if n + m > 10_000:
            prefer_huge_pages(self.mapping, self.mapped_bytes)
        self.output_array = np.empty(m, np.int32)
        self.outputs = integers_of(self.output_array, m)

    def __dealloc__(self):
        if self.mapping != NULL:
            munmap(self.mapping, self.mapped_bytes)

    cdef int prepare_sweeps(self) except -1:
        cdef Py_ssize_t row, count = self.n_nodes + self.n_nodes // 4
        cdef const int* outputs = self.outputs
        cdef int falls = False
        for row in range(1, self.m):
            falls |= outputs[row] < outputs[row - 1]
        self.outputs_rise = not falls
        if self.n_nodes > self.prepared_nodes or self.adjoints == NULL:
            self.adjoint_array, self.tangent_array = np.zeros(count + 1), np.zeros(count + 1)
            self.adjoints = doubles_of(self.adjoint_array, count + 1) + 1
            self.tangents = doubles_of(self.tangent_array, count + 1) + 1
            self.prepared_nodes = count
        return 0

    cdef void reverse(self, const double* weights, double* out, bint keeps) noexcept:
        cdef Py_ssize_t node, k, first, n = self.n, end = self.n_entries
        cdef Py_ssize_t n_waiting = 0 if weights == NULL else self.m
        cdef double adjoint
        cdef double* adjoints = self.adjoints
        cdef const int* outputs = self.outputs
        cdef const int* ends = self.ends
        cdef const int* sources = self.sources
        cdef const double* partials = self.partials
        if keeps or not self.outputs_rise:  # else weights are taken on the way, which saves a pass
            add_weights(n_waiting, outputs, weights, n, out, adjoints)
            n_waiting = 0
        for node in range(self.n_nodes - 1, n - 1, -1):
            first = ends[node - 1]
            adjoint = adjoints[node]
            if adjoint != 0 and not keeps:
                adjoints[node] = 0
            while n_waiting and outputs[n_waiting - 1] == node:
                n_waiting -= 1
                adjoint += weights[n_waiting]
            if not isfinite(adjoint):
                for k in range(first, end):
                    slot(sources[k], n, out, adjoints)[0] += times(adjoint, partials[k])
            elif adjoint != 0:
                for k in range(first, end):
                    slot(sources[k], n, out, adjoints)[0] += adjoint * partials[k]
            end = first
        add_weights(n_waiting, outputs, weights, n, out, adjoints)

    cdef void forward(self, const double* direction) noexcept:
        cdef Py_ssize_t node, k, end, n = self.n, first = 0
        cdef double total
        cdef double* tangents = self.tangents
        cdef const int* ends = self.ends
        cdef const int* sources = self.sources
        cdef const double* partials = self.partials
        for node in range(n, self.n_nodes):
            end = ends[node]
            total = 0
            for k in range(first, end):
                total += partials[k] * slot(sources[k], n, direction, tangents)[0]
            if total != total:
                total = 0
                for k in range(first, end):
                    total += times(partials[k], slot(sources[k], n, direction, tangents)[0])
            tangents[node] = total
            first = end


cdef inline void add_weights(Py_ssize_t count, const int* nodes, const double* weights,
                             Py_ssize_t n, double* out, double* adjoints) noexcept:
    cdef Py_ssize_t row
    for row in range(count):
        slot(nodes[row], n, out, adjoints)[0] += weights[row]
