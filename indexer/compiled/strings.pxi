# Twins for numbering, sorting and merging the strings of an index.

cdef struct Entry:
    uint64_t opening  # The first eight bytes, which settle most comparisons.
    const char *data
    uint32_t size
    uint32_t number


cdef inline Entry entry_of(const char *data, Py_ssize_t size, Py_ssize_t number) noexcept:
    cdef uint64_t opening = 0
    cdef int at
    for at in range(8):
        opening = opening << 8 | (<uint8_t>data[at] if at < size else 0)
    return Entry(opening, data, size, number)


cdef inline bint precedes(const Entry *one, const Entry *other) noexcept:
    if one.opening != other.opening:
        return one.opening < other.opening
    cdef int order = memcmp(one.data, other.data, min(one.size, other.size))
    return order < 0 if order else one.size < other.size


cdef void merge_sort(Entry *entries, Py_ssize_t count, Entry *spare) noexcept:
    """Runs that are already in order cost little. `spare` has room for half."""
    cdef Py_ssize_t half = count // 2, left = 0, right = half
    if count < 2:
        return
    merge_sort(entries, half, spare)
    merge_sort(entries + half, count - half, spare)
    if precedes(entries + half, entries + half - 1):
        memcpy(spare, entries, half * sizeof(Entry))
        while left < half:
            if right < count and precedes(entries + right, spare + left):
                entries[left + right - half] = entries[right]
                right += 1
            else:
                entries[left + right - half] = spare[left]
                left += 1


cdef inline uint32_t hash_of(const char *data, Py_ssize_t size) noexcept:
    cdef uint64_t mixed = size, piece = 0
    while size > 8:
        memcpy(&piece, data, 8)
        mixed = (mixed ^ piece) * 0x9E3779B97F4A7C15ULL
        mixed ^= mixed >> 29
        data, size = data + 8, size - 8
    while size:
        size -= 1
        piece = piece << 8 | <uint8_t>data[size]
    return (mixed ^ piece) * 0x9E3779B97F4A7C15ULL >> 32


cdef class Numbering:
    """A hash table, whose slots hold a hash above a number plus one. The strings lie end to end in `text`."""

    cdef Memory text, ends, slots, held
    cdef Py_ssize_t count, mask, size

    def __cinit__(self):
        self.text, self.ends, self.slots, self.held = Memory(), Memory(), Memory(), Memory()
        self.mask = 15
        self.slots.at_least(8 * (self.mask + 1))
        self.ends.at_least(8)

    cdef Py_ssize_t number(self, const char *data, Py_ssize_t size) except -1:
        cdef uint64_t hashed = hash_of(data, size)
        cdef uint64_t *slots = <uint64_t *>self.slots.data
        cdef int64_t *ends = <int64_t *>self.ends.data
        cdef Py_ssize_t at = hashed & self.mask, found
        while slots[at]:
            found = <uint32_t>slots[at] - 1
            if (
                slots[at] >> 32 == hashed and ends[found + 1] - ends[found] == size
                and not memcmp(self.text.data + ends[found], data, size)
            ):
                return found
            at = (at + 1) & self.mask
        found = self.count
        ends = <int64_t *>self.ends.at_least(8 * (found + 2))
        memcpy(<char *>self.text.at_least(ends[found] + size) + ends[found], data, size)
        ends[found + 1] = ends[found] + size
        self.count += 1
        slots[at] = hashed << 32 | self.count
        if self.count * 2 > self.mask:
            self.grow()
        return found

    cdef grow(self):
        cdef Memory grown = Memory()
        cdef Py_ssize_t mask = self.mask * 2 + 1, at
        cdef uint64_t *slots = <uint64_t *>grown.at_least(8 * (mask + 1))
        cdef uint64_t slot
        for slot in (<uint64_t *>self.slots.data)[:self.mask + 1]:
            if slot:
                at = slot >> 32 & mask
                while slots[at]:
                    at = (at + 1) & mask
                slots[at] = slot
        self.slots, self.mask = grown, mask

    cdef inline int hold(self, const char *data, Py_ssize_t size) except -1:
        cdef uint32_t number = self.number(data, size)
        (<uint32_t *>self.held.at_least(4 * self.size + 4))[self.size] = number
        self.size += 1
        return 0

    cdef hold_each(self, values):
        cdef Py_ssize_t size
        cdef const char *data
        for value in values:
            data = PyUnicode_AsUTF8AndSize(value, &size)
            self.hold(data, size)

    cdef bytes taken(self):
        size, self.size = self.size, 0
        return PyBytes_FromStringAndSize(self.held.data, 4 * size)

    def of_values(self, batch, name):
        """The values lie all over memory. Each pass asks ahead for what the next one reads, so the waits overlap."""
        cdef list every = [], sizes = []
        for document in batch:
            values = (<dict?>document).get(name)
            if values:
                every += values
            sizes.append(len(values) if values else 0)
        cdef Memory room = Memory()
        cdef Py_ssize_t count = len(every), at, size
        cdef Entry *entries = <Entry *>room.at_least(sizeof(Entry) * count)
        cdef uint64_t *slots = <uint64_t *>self.slots.data
        cdef int64_t *ends = <int64_t *>self.ends.data
        for at in range(count):
            entries[at].data = PyUnicode_AsUTF8AndSize(every[at], &size)
            entries[at].size = size
            __builtin_prefetch(entries[at].data + size)
        for at in range(count):
            entries[at].opening = hash_of(entries[at].data, entries[at].size) & self.mask
            __builtin_prefetch(slots + entries[at].opening)
        for at in range(count):
            entries[at].number = <uint32_t>slots[entries[at].opening]
            __builtin_prefetch(ends + entries[at].number)
        for at in range(count):
            if entries[at].number:
                __builtin_prefetch(self.text.data + ends[entries[at].number - 1])
        for at in range(count):
            self.hold(entries[at].data, entries[at].size)
        return self.taken(), sizes

    def of_words(self, batch, name, analyse, Py_ssize_t most):
        cdef Py_ssize_t first, size, at, start
        cdef bint plain = analyse is words
        sizes = []
        for document in batch:
            first = self.size
            for value in (<dict?>document).get(name, ()):
                size, start = fold(value) if plain else -1, 0
                if size < 0:
                    self.hold_each(analyse(value))
                for at in range(size):
                    if _folded.data[at] == b" ":
                        self.hold(_folded.data + start, at - start)
                        start = at + 1
                self.hold(b"", 0)
            self.size = min(self.size, first + most)
            sizes.append(self.size - first)
        return self.taken(), sizes

    def ranked(self):
        cdef Memory room = Memory()
        cdef Entry *entries = <Entry *>room.at_least(sizeof(Entry) * (self.count + self.count // 2))
        cdef int64_t *ends = <int64_t *>self.ends.data
        cdef Py_ssize_t at
        for at in range(self.count):
            entries[at] = entry_of(self.text.data + ends[at], ends[at + 1] - ends[at], at)
        merge_sort(entries, self.count, entries + self.count)
        ranks = new_array(self.count, "i8")
        cdef int64_t[::1] rank = ranks
        for at in range(self.count):
            rank[entries[at].number] = at
        return [entries[at].data[:entries[at].size] for at in range(self.count)], ranks


cdef inline Py_ssize_t key_size(const Entry *entry) noexcept:
    cdef const char *label = <char *>memchr(entry.data, 1, entry.size)
    return label - entry.data if label else entry.size


def distinct_keys(list lists not None, prefer):
    cdef Memory room = Memory()
    cdef Entry *entries = <Entry *>room.at_least(0)
    cdef Entry *entry
    cdef const uint8_t[::1] data
    cdef const char *start
    cdef const char *end
    cdef const char *stop
    cdef Py_ssize_t count = 0, at, size
    bounds, best, disputed = [0], [], []
    for data in lists:
        start = <char *>&data[0]
        stop = start + len(data)
        while start < stop and (end := <char *>memchr(start, 0xFF, stop - start)):
            entries = <Entry *>room.at_least(sizeof(Entry) * (count + 1))
            entries[count] = entry_of(start, end - start, count)
            start, count = end + 1, count + 1
        bounds.append(count)
    entries = <Entry *>room.at_least(sizeof(Entry) * (count + count // 2))
    merge_sort(entries, count, entries + count)
    ordinals = new_array(count, "i4")
    cdef int32_t[::1] ordinal = ordinals
    for at in range(count):
        entry = entries + at
        if not at or precedes(entry - 1, entry):
            value, size = entry.data[:entry.size], key_size(entry)
            if at and size == key_size(entry - 1) and not memcmp(entry.data, (entry - 1).data, size):
                best.append(prefer((best.pop(), value)))
                disputed.append(len(best) - 1)
            else:
                best.append(value)
        ordinal[entry.number] = len(best) - 1
    return best, [ordinals[bounds[at]:bounds[at + 1]] for at in range(len(lists))], sorted(set(disputed))


ctypedef fused offset:
    int32_t
    int64_t


cdef Py_ssize_t first_from(const uint8_t[::1] text, const offset[::1] at, bytes key) except -1:
    cdef Py_ssize_t low = 0, high = len(at) - 1, middle, size
    cdef int order
    while low < high:
        middle = (low + high) >> 1
        if not 0 <= at[middle] <= at[middle + 1] <= len(text):
            raise ValueError("a string lies outside its list")
        size = at[middle + 1] - at[middle]
        order = memcmp(&text[at[middle]], <const char *>key, min(size, len(key)))
        if order < 0 or (not order and size < len(key)):
            low = middle + 1
        else:
            high = middle
    return low


cdef class Bisector:
    cdef const uint8_t[::1] text
    cdef const int32_t[::1] narrow
    cdef const int64_t[::1] wide
    cdef bint is_wide

    def __cinit__(self, text, offsets):
        self.text, self.is_wide = text, offsets.itemsize == 8
        if self.is_wide:
            self.wide = offsets
        else:
            self.narrow = offsets

    def position(self, bytes key not None):
        return first_from(self.text, self.wide, key) if self.is_wide else first_from(self.text, self.narrow, key)
