"""The C side of an entry point: a few kernels in a row, each behind the driver's checks."""
cimport cython
from cpython.object cimport PyObject
from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int64_t

from bitgrove.batch._plan cimport Plan, Planned, Scalar, answer_group
from bitgrove.core._core cimport MAX_ANSWERS, MAX_ARGUMENTS, Core, Group
from bitgrove.core._types cimport I64_MAX, NONE, i64, u64
from bitgrove.api.bitgrove_api cimport Entry

cdef extern from *:
    """
    #define publish(place, value) __atomic_store_n(place, value, __ATOMIC_RELEASE)
    #define published(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)
    """
    void publish(void** place, void* value) noexcept nogil
    void publish_key "publish"(i64* place, i64 key) noexcept nogil
    void* published(void* const* place) noexcept nogil

cdef extern from "Python.h":
    void* PyGILState_GetThisThreadState() noexcept nogil

cdef enum:
    MAX_STEPS = 6
    MAX_NUMBERS = 48
    BUCKETS = 64

cdef struct Step:
    const Plan* plan
    PyObject* core
    int arguments[MAX_ARGUMENTS]  # places among the numbers
    int answers[MAX_ANSWERS]

# A query that is one scalar kernel. Numba reads these eight words, and calls it from the caller's own loop.
cdef struct Direct:
    i64 key  # 0 while it is empty
    Scalar scalar
    const void* structure
    u64 limits[5]  # an argument below its limit needs no other check

# Its numbers are the arguments, then the constants, then what the steps answer.
cdef struct Program:
    Entry entry
    PyObject* owner
    Direct direct  # if it has a `scalar`
    i64 key
    void* next  # in its bucket
    u64 never_negative  # a bit for each argument whose negative values only Python reads right
    int step_count, constant_count
    i64 constants[MAX_NUMBERS]
    int answers[MAX_ANSWERS]
    Step steps[MAX_STEPS]

# `numba_extension.py` knows the places of the first three members.
cdef struct Table:
    int (*answer)(const Table* table, i64 key, const char* call, const i64* arguments, i64* answers) noexcept nogil
    int (*defer)(const Table* table, const char* call, const i64* arguments, int count, int in_loop) noexcept nogil
    Direct directs[BUCKETS]
    PyObject* owner
    void* buckets[BUCKETS]


cdef int answer_in_python(const Program* program, const i64* arguments, i64* answers) noexcept with gil:
    try:
        found = (<object>program.owner).ask([arguments[a] for a in range(program.entry.argument_count)])
    except Exception:
        return 1
    for a, bits in enumerate(found):
        answers[<int>a] = bits
    return 0


cdef int refuse(const Program* program, const i64* arguments) except -1 with gil:
    raise (<object>program.owner).error([arguments[a] for a in range(program.entry.argument_count)])


cdef int answer_by_steps(const Program* program, const i64* arguments, i64* answers) noexcept nogil:
    cdef i64 numbers[MAX_NUMBERS]
    cdef const Step* step
    cdef Group group
    cdef i64 culprit, a, s
    for a in range(program.entry.argument_count):
        if arguments[a] < 0 and program.never_negative >> a & 1:
            return answer_in_python(program, arguments, answers)
        numbers[a] = arguments[a]
    for a in range(program.constant_count):
        numbers[program.entry.argument_count + a] = program.constants[a]
    for s in range(program.step_count):
        step = &program.steps[s]
        for a in range(step.plan.arguments):
            group.arg[a] = &numbers[step.arguments[a]]
        for a in range(MAX_ANSWERS):
            group.out[a] = &numbers[step.answers[a]]
        group.count, group.offsets = 1, NULL
        if answer_group(step.plan, <Core>step.core, &group, &culprit) != NONE:
            # The method may have another way, as for an integer that no float holds.
            return answer_in_python(program, arguments, answers)
    for a in range(program.entry.answer_count):
        answers[a] = numbers[program.answers[a]]
    return 0


cdef int answer_at_once(const Program* program, const i64* arguments, i64* answers) noexcept nogil:
    """For one step that takes and gives the caller's own numbers."""
    cdef const Step* step = &program.steps[0]
    cdef i64 spare[MAX_ANSWERS]
    cdef Group group
    cdef i64 culprit
    group.arg[0], group.arg[1], group.arg[2] = arguments, arguments + 1, arguments + 2
    group.out[0], group.out[1], group.out[2] = answers, spare + 1, spare + 2
    group.count, group.offsets = 1, NULL
    return answer_group(step.plan, <Core>step.core, &group, &culprit) != NONE


cdef void fill_direct(Direct* direct, const Plan* plan, Core core) noexcept:
    cdef int a
    for a in range(plan.arguments):
        if plan.rule[a].follows or plan.rule[a].is_float:
            return
        direct.limits[a] = core.size + plan.rule[a].past_size + 1 if plan.rule[a].sized else I64_MAX
    if core.ids == NULL:
        direct.scalar, direct.structure = plan.scalar, core.data


cdef class Routine:
    """A subclass gives `ask` and `error`, which take the arguments' bits."""

    cdef Program program
    cdef list held

    def __cinit__(self):
        self.program.owner = <PyObject*>self
        self.program.entry.answer = <int (*)(const Entry*, const int64_t*, int64_t*) noexcept nogil>answer_in_python
        self.program.entry.refuse = <int (*)(const Entry*, const int64_t*) except -1 nogil>refuse

    def _open(self, i64 argument_count, i64 answer_count):
        self.program.entry.argument_count, self.program.entry.answer_count = argument_count, answer_count

    def _compile(self, list steps, list constants, list answers, int number_count, u64 never_negative):
        """Each step is a query, its core, and the places of its arguments and of its answers."""
        cdef Program* program = &self.program
        cdef Step* step
        cdef int s, a
        if len(steps) > MAX_STEPS or number_count + MAX_ANSWERS > MAX_NUMBERS:
            return
        for s, (query, core, taken, given) in enumerate(steps):
            step = &program.steps[s]
            step.plan, step.core = &(<Planned?>query).plan, <PyObject*><Core?>core
            for a in range(len(taken)):
                step.arguments[a] = taken[a]
            for a in range(MAX_ANSWERS):
                step.answers[a] = given[a] if a < len(given) else number_count + a
        for a in range(len(constants)):
            program.constants[a] = constants[a]
        for a in range(len(answers)):
            program.answers[a] = answers[a]
        program.step_count, program.constant_count, program.never_negative = len(steps), len(constants), never_negative
        self.held = steps
        is_direct = len(steps) == 1 == len(steps[0][3]) and not never_negative and answers == steps[0][3]
        if is_direct and program.entry.argument_count <= 3 and steps[0][2] == list(range(program.entry.argument_count)):
            program.entry.answer = <int (*)(const Entry*, const int64_t*, int64_t*) noexcept nogil>answer_at_once
            fill_direct(&program.direct, step.plan, <Core>step.core)
        else:
            program.entry.answer = <int (*)(const Entry*, const int64_t*, int64_t*) noexcept nogil>answer_by_steps

    @property
    def is_native(self):
        """Whether it answers without Python and its lock."""
        return self.held is not None

    @property
    def capsule(self):
        """The address of its `Entry`, which is valid while this object lives."""
        return PyCapsule_New(&self.program.entry, "bitgrove.Entry.1", NULL)


cdef const Program* program_in(const Table* table, i64 key) noexcept nogil:
    cdef const Program* program = <const Program*>published(&table.buckets[key & (BUCKETS - 1)])
    while program != NULL and program.key != key:
        program = <const Program*>program.next
    return program


cdef const Program* add_program(Table* table, i64 key, const char* call) noexcept with gil:
    cdef Direct* direct = &table.directs[key & (BUCKETS - 1)]
    cdef Routine routine
    try:
        routine = (<object>table.owner).routine(call.decode())
    except Exception:
        return NULL
    if program_in(table, key) == NULL:
        (<Routines>table.owner).held.append(routine)
        routine.program.key, routine.program.next = key, table.buckets[key & (BUCKETS - 1)]
        publish(&table.buckets[key & (BUCKETS - 1)], &routine.program)
        if routine.program.direct.scalar != NULL and not direct.key:
            direct[0] = routine.program.direct
            publish_key(&direct.key, key)
    return program_in(table, key)


cdef int answer_by_key(
    const Table* table, i64 key, const char* call, const i64* arguments, i64* answers
) noexcept nogil:
    cdef const Program* program = program_in(table, key)
    if program == NULL:
        program = add_program(<Table*>table, key, call)
    return program == NULL or program.entry.answer(&program.entry, <const int64_t*>arguments, <int64_t*>answers)


cdef void keep_error(const Table* table, const char* call, const i64* arguments, int count) noexcept with gil:
    (<object>table.owner).defer(call.decode(), [arguments[a] for a in range(count)])


cdef int defer(const Table* table, const char* call, const i64* arguments, int count, int in_loop) noexcept nogil:
    """Keeps the error of a refused query where an exception would be lost, and says whether it did.

    That is so in the body of a parallel loop, and in a thread that Python did not start.
    """
    if not in_loop and PyGILState_GetThisThreadState() != NULL:
        return False
    keep_error(table, call, arguments, count)
    return True


@cython.no_gc_clear
cdef class Routines:
    """The routines of one structure, each made when first asked. A subclass gives `routine` and `defer`."""

    cdef Table table
    cdef list held

    def __cinit__(self):
        self.table.answer, self.table.defer = answer_by_key, defer
        self.table.owner, self.held = <PyObject*>self, []

    @property
    def address(self):
        return <size_t>&self.table
