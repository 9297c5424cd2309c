"""Runs independent tasks on several cores.

Threads live for one list of tasks. So none is left to be lost in a fork, none spins while the model
is evaluated, and solves that overlap share nothing.
"""

from posix.time cimport CLOCK_REALTIME, clock_gettime, timespec

from solvers_cy.core.function cimport Tally
from solvers_cy.core.vectors cimport clear

from solvers_cy import phases

cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_t:
        pass
    ctypedef struct pthread_mutex_t:
        pass
    ctypedef struct pthread_cond_t:
        pass
    int pthread_create(pthread_t*, void*, void* (*)(void*) noexcept nogil, void*)
    int pthread_join(pthread_t, void**)
    int pthread_mutex_init(pthread_mutex_t*, void*)
    int pthread_mutex_destroy(pthread_mutex_t*)
    int pthread_mutex_lock(pthread_mutex_t*)
    int pthread_mutex_unlock(pthread_mutex_t*)
    int pthread_cond_init(pthread_cond_t*, void*)
    int pthread_cond_destroy(pthread_cond_t*)
    int pthread_cond_signal(pthread_cond_t*)
    int pthread_cond_timedwait(pthread_cond_t*, pthread_mutex_t*, const timespec*)

cdef double LEAST_WORK = 2e5  # nanoseconds of work that repay the start of a thread
cdef long PULSE_NANOSECONDS = 50_000_000, SECOND = 1_000_000_000


cdef struct Queue:
    Task task
    void* context
    int n_tasks, n_taken, n_done, n_joined
    pthread_mutex_t lock
    pthread_cond_t all_done


cdef int pulse_in(Tally tally, str phase, double share) except -1:
    phases.publish(phases.Phase(phase, min(share, 1.0) if share >= 0 else None))
    try:
        return tally.pulse()
    finally:
        phases.publish(None)


cdef class Team:
    def __init__(self, Tally tally):
        self.tally, self.n_threads = tally, 1

    cdef void run(self, Task task, void* context, int n_tasks, double nanoseconds,
                  bint pulses) noexcept nogil:
        cdef pthread_t[MAX_THREADS] helpers
        cdef Queue queue
        cdef int k, n_helpers = 0
        cdef int wanted = <int>min(<double>min(self.n_threads, n_tasks), nanoseconds / LEAST_WORK)
        if wanted < 2:
            for k in range(n_tasks):
                task(context, k, 0)
            return
        queue.task, queue.context, queue.n_tasks = task, context, n_tasks
        queue.n_taken = queue.n_done = queue.n_joined = 0
        pthread_mutex_init(&queue.lock, NULL)
        pthread_cond_init(&queue.all_done, NULL)
        for _ in range(wanted - 1):  # if the system refuses a thread, the others do its share
            n_helpers += pthread_create(helpers + n_helpers, NULL, help_with, &queue) == 0
        take_tasks(&queue, 0)
        while pulses and not is_done_soon(&queue):
            self.goes_on(0, 0)
        for k in range(n_helpers):
            pthread_join(helpers[k], NULL)
        pthread_cond_destroy(&queue.all_done)
        pthread_mutex_destroy(&queue.lock)

    cdef void expect(self, double n_products) noexcept:
        self.expected = max(n_products, 1.0)
        clear(MAX_THREADS, self.done)

    cdef bint goes_on(self, int thread, double n_products) noexcept nogil:
        self.done[thread] += n_products
        if thread == 0 and not self.is_cancelled:
            with gil:
                self.pulse()
        return not self.is_cancelled

    cdef void pulse(self) noexcept:
        cdef double done = 0
        cdef int thread
        for thread in range(MAX_THREADS):
            done += self.done[thread]
        try:
            pulse_in(self.tally, "factorization", done / self.expected)
        except BaseException as interruption:
            self.interruption, self.is_cancelled = interruption, True

    cdef int finish(self) except -1:
        interruption, self.interruption, self.is_cancelled = self.interruption, None, False
        if interruption is not None:
            raise interruption
        return 0


cdef void* help_with(void* shared) noexcept nogil:
    cdef Queue* queue = <Queue*>shared
    flush_subnormals()
    pthread_mutex_lock(&queue.lock)
    queue.n_joined += 1
    cdef int thread = queue.n_joined
    pthread_mutex_unlock(&queue.lock)
    take_tasks(queue, thread)
    return NULL


cdef void take_tasks(Queue* queue, int thread) noexcept nogil:
    cdef int index
    pthread_mutex_lock(&queue.lock)
    while queue.n_taken < queue.n_tasks:
        index = queue.n_taken
        queue.n_taken += 1
        pthread_mutex_unlock(&queue.lock)
        queue.task(queue.context, index, thread)
        pthread_mutex_lock(&queue.lock)
        queue.n_done += 1
    if queue.n_done == queue.n_tasks:
        pthread_cond_signal(&queue.all_done)
    pthread_mutex_unlock(&queue.lock)


cdef bint is_done_soon(Queue* queue) noexcept nogil:
    """Wait for the last tasks until the next pulse is due."""
    cdef timespec end
    clock_gettime(CLOCK_REALTIME, &end)
    end.tv_sec += (end.tv_nsec + PULSE_NANOSECONDS) // SECOND
    end.tv_nsec = (end.tv_nsec + PULSE_NANOSECONDS) % SECOND
    pthread_mutex_lock(&queue.lock)
    if queue.n_done < queue.n_tasks:
        pthread_cond_timedwait(&queue.all_done, &queue.lock, &end)
    cdef bint is_done = queue.n_done == queue.n_tasks
    pthread_mutex_unlock(&queue.lock)
    return is_done
