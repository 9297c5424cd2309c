"""The numerical phase of the multifrontal method: assemble each front, factor it, keep its part.

A front's rows are its own pivots, those that its children delayed, and the rows below. An update
is the masses of its rows and then its lower triangle by columns.
"""

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.pairs cimport pair, pair_at
from solvers_cy.core.vectors cimport clear
from solvers_cy.sparse.analysis cimport Analysis, front_time
from solvers_cy.sparse.fronts cimport (
    BLAS_HEIGHT, BLAS_WIDTH, PANEL, SPARE_COLUMNS, Front, factor_front)
from solvers_cy.sparse.pivoting cimport SCHNABEL_ESKOW, Pivoting
from solvers_cy.sparse.schedule cimport N_STAGES, Part, Schedule
from solvers_cy.sparse.team cimport Team

cdef enum:
    OVERRUN = 8  # numbers beyond their end that loops over several at a time may touch
    ALIGNMENT = 32  # bytes of four doubles
    ALIASING_STRIDE = 64  # columns that lie a multiple of this apart share too few cache sets
    SMALL_FRONT = 32  # it is cleared in one piece
    LARGE_EXPORTS = 1 << 23  # bytes that are given back as soon as they have been read

cdef int SPARE_DELAYS = 300  # a front takes so many delayed pivots beyond twice the largest's size
# An impatient part may take this multiple of its predicted time, that of the whole, and a moment.
cdef double SLOWDOWN = 8, NO_TIME = 2e6


cdef struct Cursor:  # the ends of what a part has written
    Store* store
    Scratch* scratch
    int part
    Py_ssize_t rows, exports, stack


@cython.final
@cython.no_gc_clear  # `memory` must outlast the stores
cdef class Factors:
    def __init__(self, Analysis plan, Team team):
        self.plan, self.team, self.schedule, self.memory = plan, team, Schedule(plan), Workspace()
        self.blocks = <Block*>self.memory.take(plan.n_fronts, sizeof(Block))
        self.stores = <Store*>self.memory.take(self.schedule.n_parts, sizeof(Store))
        self.n_stores = self.schedule.n_parts

    def __dealloc__(self):
        cdef int k
        for k in range(self.n_stores):
            free(self.stores[k].values.block)
            free(self.stores[k].rows.block)
            free(self.stores[k].exports.block)
        for k in range(MAX_THREADS):
            free(self.scratch[k].front.block)
            free(self.scratch[k].positions.block)
            free(self.scratch[k].stack.block)

    cpdef double n_entries(self) noexcept:
        cdef int k
        cdef double total = 0
        for k in range(self.n_stores):
            total += self.stores[k].n_values
        return total

    cdef int eliminate(self, const double* values, const double* scales, Pivoting pivoting,
                       double threshold, double* shifts, bint is_impatient) except -1:
        cdef int k
        self.values, self.scales, self.shifts = values, scales, shifts
        self.pivoting, self.threshold, self.outcome = pivoting, threshold, FACTORED
        self.is_impatient = is_impatient
        if pivoting == SCHNABEL_ESKOW:
            self.read_diagonal()
        if self.n_stores > 1:
            with nogil:
                self.run_stages()
        else:
            self.run_stages()
        self.team.finish()
        if self.outcome == NO_MEMORY:
            raise MemoryError("no memory for a sparse factorization")
        self.n_negative = self.n_zero = 0
        for k in range(self.n_stores):
            self.n_negative += self.stores[k].n_negative
            self.n_zero += self.stores[k].n_zero
        return self.outcome

    cdef int read_diagonal(self) except -1:
        cdef Analysis plan = self.plan
        cdef int place, k
        if self.diagonal == NULL:
            self.diagonal = self.memory.doubles(plan.n)
        self.last_shift = -1
        for place in range(plan.n):
            self.diagonal[place] = 0
            for k in range(plan.entry_starts[place], plan.entry_starts[place + 1]):
                if plan.entry_rows[k] == place:
                    self.diagonal[place] = (
                        self.values[plan.entry_sources[k]] * self.scales[place] ** 2)
        return 0

    cdef void run_stages(self) noexcept nogil:
        cdef int index, k
        for index in range(N_STAGES):
            self.stage = self.schedule.stages + index
            # Schnabel and Eskow's rule looks at all the pivots before it.
            self.team.run(
                factor_part, <void*>self, self.stage.end_part - self.stage.first_part,
                0 if self.pivoting == SCHNABEL_ESKOW else self.stage.nanoseconds, True)
            for k in range(self.stage.end_part):
                if (self.schedule.parts[k].last_reader <= index
                        and self.stores[k].exports.capacity > LARGE_EXPORTS):
                    free(self.stores[k].exports.block)
                    self.stores[k].exports = Buffer(NULL, 0)


cdef void factor_part(void* context, int index, int thread) noexcept nogil:
    cdef Outcome outcome = factor_fronts(<Factors>context, index, thread)
    if outcome != FACTORED:
        (<Factors>context).outcome = outcome


cdef Outcome factor_fronts(Factors self, int index, int thread) noexcept nogil:
    cdef int k, number = self.stage.first_part + index
    cdef Part* part = self.schedule.parts + number
    cdef Cursor cursor = Cursor(self.stores + number, &self.scratch[thread], number, 0, 0, 0)
    cdef Outcome outcome
    cdef double time_left = SLOWDOWN * part.nanoseconds + self.schedule.nanoseconds + NO_TIME
    cdef Front front
    front.pivoting, front.threshold = self.pivoting, self.threshold
    front.n_negative = front.n_zero = front.n_updates = front.work = 0
    front.shifts, front.diagonal, front.last_shift = self.shifts, self.diagonal, self.last_shift
    front.team, front.thread = <void*>self.team, thread
    front.is_alone = self.stage.end_part - self.stage.first_part == 1
    cursor.store.n_values = 0
    if not enlarge(&cursor.store.values, part.n_entries * sizeof(double)):
        return NO_MEMORY
    for k in range(part.first, part.end):
        if self.outcome != FACTORED or self.team.is_cancelled:
            return FACTORED  # the failure is another's to report
        outcome = make_room(self, &cursor, &front, self.schedule.sequence[k])
        if outcome == FACTORED:
            outcome = process(self, &cursor, &front, self.schedule.sequence[k])
        if outcome != FACTORED:
            return outcome
        if self.is_impatient:
            time_left -= front_time(front.n_candidates, front.size - front.n_candidates)
            if time_left < 0:
                return TOO_MANY_DELAYS
    cursor.store.n_negative, cursor.store.n_zero = front.n_negative, front.n_zero
    if self.pivoting == SCHNABEL_ESKOW:
        self.last_shift = front.last_shift
    if self.n_stores > 1:
        self.team.goes_on(thread, front.work)
    return FACTORED


cdef inline bint enlarge(Buffer* buffer, size_t size) noexcept nogil:
    size += OVERRUN * sizeof(double)
    if size <= buffer.capacity:
        return True
    size += size // 4  # geometric growth keeps the total copying linear
    cdef void* block = realloc(buffer.block, size)
    if block != NULL:
        buffer.block, buffer.capacity = <char*>block, size
    return block != NULL


cdef inline Outcome make_room(Factors self, Cursor* cursor, Front* front,
                              int index) noexcept nogil:
    cdef Py_ssize_t k, size, stride, n_delayed = 0
    cdef Block* child
    for k in range(self.plan.child_starts[index], self.plan.child_starts[index + 1]):
        child = self.blocks + self.plan.children[k]
        n_delayed += child.n_candidates - child.n_pivots
    if n_delayed > SPARE_DELAYS + 2 * self.plan.largest_front:
        return TOO_MANY_DELAYS
    front.n_candidates = n_delayed + self.plan.first_pivot[index + 1] - self.plan.first_pivot[index]
    size = front.n_candidates + self.plan.first_below[index + 1] - self.plan.first_below[index]
    stride = (size + 3) & ~3
    if stride % ALIASING_STRIDE == 0:
        stride += 4
    cdef Py_ssize_t n_columns = size + SPARE_COLUMNS + min(size, PANEL) + 4
    cdef Py_ssize_t n_values = front.n_candidates * (size + 2 - (front.n_candidates + 1) // 2)
    if not (enlarge(&cursor.scratch.front, stride * n_columns * sizeof(double))
            and enlarge(&cursor.scratch.positions, size * sizeof(int))
            and enlarge(&cursor.store.rows, (cursor.rows + size) * sizeof(int))
            and enlarge(&cursor.store.values, (cursor.store.n_values + n_values) * sizeof(double))):
        return NO_MEMORY
    front.size, front.stride = size, stride
    front.masses = <double*>((<size_t>cursor.scratch.front.block + ALIGNMENT - 1) & -ALIGNMENT)
    front.matrix = front.masses + stride
    front.panel = front.matrix + (size + SPARE_COLUMNS) * stride
    front.rows = <int*>cursor.store.rows.block + cursor.rows
    front.inverse_diagonal = <double*>cursor.store.values.block + cursor.store.n_values
    front.inverse_coupling = front.inverse_diagonal + front.n_candidates
    return FACTORED


cdef inline Outcome process(Factors self, Cursor* cursor, Front* front, int index) noexcept nogil:
    cdef Py_ssize_t first = self.plan.first_below[index]
    cdef int* below = front.rows + front.n_candidates
    cdef int n_below = front.size - front.n_candidates
    assemble(self, cursor, front, index)
    if front.pivoting == SCHNABEL_ESKOW:
        memcpy(below, self.plan.below + first, n_below * sizeof(int))
    cdef int n_pivots = factor_front(front)
    if n_pivots < 0 or (n_below == 0 and n_pivots < front.size):
        return NO_PIVOT
    memcpy(below, self.schedule.targets + first, n_below * sizeof(int))
    keep_columns(front, n_pivots, cursor.store)

    cdef bint is_exported = self.schedule.part_of[self.plan.parents[index]] != cursor.part
    cdef Buffer* updates = &cursor.store.exports if is_exported else &cursor.scratch.stack
    cdef Py_ssize_t* end = &cursor.exports if is_exported else &cursor.stack
    cdef Py_ssize_t height = front.size - n_pivots, count = height * (height + 3) // 2
    if not enlarge(updates, (end[0] + count) * sizeof(double)):
        return NO_MEMORY
    keep_update(front, n_pivots, <double*>updates.block + end[0])
    self.blocks[index] = Block(front.size, n_pivots, front.n_candidates, cursor.rows, end[0])
    cursor.rows += front.size
    end[0] += count
    return FACTORED


cdef inline void assemble(Factors self, Cursor* cursor, Front* front, int index) noexcept nogil:
    """Add up the matrix's entries and the children's updates, and take those off the stack."""
    cdef int first = self.plan.first_pivot[index], n_own = self.plan.first_pivot[index + 1] - first
    cdef int n_delayed = front.n_candidates - n_own, next_delayed = n_own
    cdef int child, part, position, n_late
    cdef Py_ssize_t i, j, k
    cdef double* target
    cdef double value
    cdef Block* block
    cdef const int* positions
    cdef int* moved = <int*>cursor.scratch.positions.block
    clear_front(front)
    for j in range(n_own):
        front.rows[j], target = first + j, front.matrix + j * front.stride
        for k in range(self.plan.entry_starts[first + j], self.plan.entry_starts[first + j + 1]):
            value = self.values[self.plan.entry_sources[k]]
            if self.scales != NULL:
                value = value * self.scales[first + j] * self.scales[self.plan.entry_rows[k]]
            position = self.plan.entry_positions[k]
            target[position + (n_delayed if position >= n_own else 0)] = value
    for k in range(self.plan.child_starts[index], self.plan.child_starts[index + 1]):
        child = self.plan.children[k]
        block, part = self.blocks + child, self.schedule.part_of[child]
        positions = self.plan.parent_positions + self.plan.first_below[child]
        n_late = block.n_candidates - block.n_pivots
        if n_delayed:
            for i in range(n_late):
                front.rows[next_delayed] = (
                    <int*>self.stores[part].rows.block)[block.rows + block.n_pivots + i]
                moved[i] = next_delayed
                next_delayed += 1
            for i in range(block.size - block.n_candidates):
                moved[n_late + i] = positions[i] + (n_delayed if positions[i] >= n_own else 0)
            positions = moved
        if part == cursor.part:
            target = <double*>cursor.scratch.stack.block
            cursor.stack = min(cursor.stack, block.update)
        else:
            target = <double*>self.stores[part].exports.block
        add_update(front, target + block.update, positions, block.size - block.n_pivots, n_late)


cdef inline void clear_front(Front* front) noexcept nogil:
    cdef Py_ssize_t top, j, reach = BLAS_WIDTH if front.size > BLAS_HEIGHT else 8
    if front.size <= SMALL_FRONT:
        clear((front.size + 1 + SPARE_COLUMNS) * front.stride, front.masses)
        return
    clear(front.stride, front.masses)
    for j in range(front.size + SPARE_COLUMNS):
        top = max(j - reach, 0)  # products of blocks reach above the diagonal
        clear(front.stride - top, front.matrix + j * front.stride + top)


cdef inline void add_update(Front* front, const double* update, const int* positions,
                            Py_ssize_t height, Py_ssize_t n_late) noexcept nogil:
    """The positions rise, but the first `n_late` lie amid the others."""
    cdef Py_ssize_t i, j, stride = front.stride
    cdef double* target
    for i in range(height):
        front.masses[positions[i]] += update[i]
    update += height
    for j in range(n_late):
        for i in range(j, height):
            front.matrix[min(positions[i], positions[j]) * stride
                         + max(positions[i], positions[j])] += update[i - j]
        update += height - j
    for j in range(n_late, height):
        target = front.matrix + positions[j] * stride
        for i in range(j, height):
            target[positions[i]] += update[i - j]
        update += height - j


cdef inline void keep_columns(Front* front, int n_pivots, Store* store) noexcept nogil:
    cdef Py_ssize_t i, j, width, k = 0, stride = front.stride
    cdef double* out = front.inverse_coupling + front.n_candidates
    cdef double* first
    cdef double* second
    cdef double* third
    cdef double* fourth
    while k < n_pivots:
        width, first = min(GROUP, n_pivots - k), front.matrix + k * stride
        for i in range(1, width):
            for j in range(i):
                out[j] = first[j * stride + k + i]
            out += i
        # A narrow group repeats its last column, which the next row then overwrites.
        second, third = first + min(1, width - 1) * stride, first + min(2, width - 1) * stride
        fourth = first + (width - 1) * stride
        for i in range(k + width, front.size):
            pair_at(out)[0], pair_at(out)[1] = pair(first[i], second[i]), pair(third[i], fourth[i])
            out += width
        k += width
    store.n_values = out - <double*>store.values.block


cdef inline void keep_update(Front* front, int n_pivots, double* out) noexcept nogil:
    cdef Py_ssize_t j
    copy_over(front.size - n_pivots, front.masses + n_pivots, out)
    out += front.size - n_pivots
    for j in range(n_pivots, front.size):
        copy_over(front.size - j, front.matrix + j * front.stride + j, out)
        out += front.size - j


cdef inline void copy_over(Py_ssize_t count, const double* source, double* target) noexcept nogil:
    """It may go beyond the end, which spares short columns a branch on their length."""
    cdef Py_ssize_t i
    if count > SMALL_FRONT:
        memcpy(target, source, count * sizeof(double))
        return
    for i in range((count + OVERRUN - 1) // OVERRUN):
        memcpy(target + i * OVERRUN, source + i * OVERRUN, OVERRUN * sizeof(double))
