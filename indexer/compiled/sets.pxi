# Twins for sets of documents, and for counting what they hold.

cdef enum:
    SHORT_RUN = 8
    BUFFER = 2048
    FEW = 64
    AHEAD = 12

cdef Memory _totals = Memory(), _present = Memory(), _counts = Memory(), _touched = Memory()
"""By document or by value. The first three are all zero between calls."""


cdef inline Py_ssize_t gallop(const int64_t *items, Py_ssize_t low, Py_ssize_t size, int64_t wanted) noexcept:
    """The first place from `low` on whose item is not below `wanted`."""
    cdef Py_ssize_t step = 1, high = low, middle
    while high < size and items[high] < wanted:
        low, high, step = high + 1, high + step, step * 2
    high = min(high, size)
    while low < high:
        middle = (low + high) >> 1
        if items[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


def common(const int64_t[::1] one not None, const int64_t[::1] other not None):
    cdef Py_ssize_t count = 0, left = 0, right = 0, lefts = len(one), rights = len(other)
    cdef bint alike = lefts < 8 * rights and rights < 8 * lefts
    cdef int64_t mine, theirs
    places = new_array(min(lefts, rights), "i8"), new_array(min(lefts, rights), "i8")
    cdef int64_t[::1] here = places[0], there = places[1]
    while left < lefts and right < rights:
        mine, theirs = one[left], other[right]
        if alike or mine == theirs:  # No branch depends on the items.
            here[count], there[count] = left, right
            count, left, right = count + (mine == theirs), left + (mine <= theirs), right + (mine >= theirs)
        elif mine < theirs:
            left = gallop(&one[0], left, lefts, theirs)
        else:
            right = gallop(&other[0], right, rights, mine)
    return places[0][:count], places[1][:count]


def intersection(
    const int64_t[::1] docs not None, const double[::1] scores not None,
    const int64_t[::1] other_docs not None, const double[::1] other_scores not None,
):
    cdef Py_ssize_t lefts = min(len(docs), len(scores)), rights = min(len(other_docs), len(other_scores))
    cdef Py_ssize_t count = 0, left = 0, right = 0
    cdef bint alike = lefts < 8 * rights and rights < 8 * lefts
    cdef int64_t mine, theirs
    result = new_array(min(lefts, rights), "i8"), new_array(min(lefts, rights), "f8")
    cdef int64_t[::1] kept = result[0]
    cdef double[::1] sums = result[1]
    while left < lefts and right < rights:
        mine, theirs = docs[left], other_docs[right]
        if alike or mine == theirs:
            kept[count], sums[count] = mine, scores[left] + other_scores[right]
            count, left, right = count + (mine == theirs), left + (mine <= theirs), right + (mine >= theirs)
        elif mine < theirs:
            left = gallop(&docs[0], left, lefts, theirs)
        else:
            right = gallop(&other_docs[0], right, rights, mine)
    return result[0][:count], result[1][:count]


def raised(
    const int64_t[::1] docs not None, scores not None,
    const int64_t[::1] other_docs not None, const double[::1] other_scores not None,
):
    result = scores.copy()
    cdef double[::1] totals = result
    cdef Py_ssize_t lefts = min(len(docs), len(totals)), rights = min(len(other_docs), len(other_scores))
    cdef Py_ssize_t left = 0, right = 0
    cdef bint alike = lefts < 8 * rights and rights < 8 * lefts
    cdef int64_t mine, theirs
    while left < lefts and right < rights:
        mine, theirs = docs[left], other_docs[right]
        if alike or mine == theirs:
            totals[left] += other_scores[right] * (mine == theirs)
            left, right = left + (mine <= theirs), right + (mine >= theirs)
        elif mine < theirs:
            left = gallop(&docs[0], left, lefts, theirs)
        else:
            right = gallop(&other_docs[0], right, rights, mine)
    return result


def owners(const int64_t[::1] places not None, starts not None):
    if starts.dtype != "i4" or len(places) * 64 < len(starts):
        return DEFINITIONS["owners"](places.base, starts)
    cdef const int32_t[::1] begins = starts
    cdef Py_ssize_t count = 0, doc = 0, at = 0, records = len(begins) - 1, size = len(places)
    cdef int64_t last = -1
    cdef bint is_its
    result = new_array(size + 1, "i8")
    cdef int64_t[::1] docs = result
    while at < size and doc < records:  # No branch depends on the items.
        is_its = places[at] < begins[doc + 1]
        docs[count] = doc
        count += is_its & (doc != last)
        last = doc if is_its else last
        at, doc = at + is_its, doc + (not is_its)
    return result[:count] if count * 8 >= size * 7 else result[:count].copy()


def near(const int64_t[::1] found not None, const int64_t[::1] others not None, int64_t low, int64_t high):
    cdef Py_ssize_t count = 0, left = 0, right = 0, lefts = len(found), rights = len(others)
    result = new_array(lefts, "i8")
    cdef int64_t[::1] kept = result
    while left < lefts:
        right = gallop(&others[0], right, rights, found[left] + low)
        if right == rights:
            break
        if others[right] <= found[left] + high:
            kept[count] = found[left]
            count, left = count + 1, left + 1
        else:
            left = gallop(&found[0], left, lefts, others[right] - high)
    return result[:count]


cdef class Totals:
    """Gathers a number for each document, in the scratch memory. No Python code may run until `result`."""

    cdef double *totals
    cdef uint64_t *present
    cdef Py_ssize_t size, count
    cdef object docs_array, scores_array
    cdef int64_t[::1] docs
    cdef double[::1] scores

    def __cinit__(self, Py_ssize_t size, Py_ssize_t most):
        self.docs = self.docs_array = new_array(min(size, most), "i8")
        self.scores = self.scores_array = new_array(min(size, most), "f8")
        self.size = size
        self.totals = <double *>_totals.at_least(8 * size)
        self.present = <uint64_t *>_present.at_least(size // 8 + 8)

    cdef tuple result(self):
        cdef Py_ssize_t count = 0, word, doc
        cdef uint64_t bits
        for word in range(self.size // 64 + 1):
            bits = self.present[word]
            while bits:
                doc = word * 64 + __builtin_ctzll(bits)
                self.docs[count], self.scores[count], self.totals[doc] = doc, self.totals[doc], 0
                count += 1
                bits = self.present[word] = bits & (bits - 1)
        for array in (self.docs_array, self.scores_array):  # A cache must not keep the room that was not used.
            if count * 8 < len(array) * 7:
                return self.docs_array[:count].copy(), self.scores_array[:count].copy()
        return self.docs_array[:count], self.scores_array[:count]


def combined(const int64_t[::1] docs not None, const double[::1] scores not None, Py_ssize_t size, bint best=False):
    cdef Totals into = Totals(size, len(docs))
    cdef Py_ssize_t at
    cdef uint64_t doc, bit
    for at in range(min(len(docs), len(scores))):
        doc = docs[at]
        if doc < <uint64_t>size:
            bit = 1ULL << (doc & 63)
            if best and into.present[doc >> 6] & bit:
                into.totals[doc] = max(into.totals[doc], scores[at])
            else:
                into.totals[doc] += scores[at]
            into.present[doc >> 6] |= bit
    return into.result()


cdef struct Layer:
    const int32_t *ordinals
    const int32_t *starts
    const int32_t *places
    Py_ssize_t first, records, total, placed


cdef Layer layer_of(
    const int32_t[::1] ordinals, const int32_t[::1] starts, const int32_t[::1] places, Py_ssize_t first
):
    cdef Layer layer = Layer(&ordinals[0], NULL, NULL, first, len(ordinals), len(ordinals), 0)
    if starts is not None:
        layer.starts, layer.records = &starts[0], max(len(starts) - 1, 0)
    if places is not None:
        layer.places, layer.placed = &places[0], len(places)
    return layer


cdef inline Py_ssize_t tally(
    const int32_t *values, Py_ssize_t size, const Layer *layer, uint32_t bound, Py_ssize_t distinct
) noexcept:
    cdef int32_t *counts = <int32_t *>_counts.data
    cdef int64_t *touched = <int64_t *>_touched.data
    cdef const int32_t *places = layer.places
    cdef uint32_t value, placed = layer.placed
    if distinct < 0 and not placed:  # They will be found by going through the counts.
        for value in values[:size]:
            if value < bound:
                counts[value] += 1
        return distinct
    for value in values[:size]:
        if value < placed:
            value = places[value]
        if value < bound:
            if distinct >= 0:
                touched[distinct] = value
                distinct += counts[value] == 0
            counts[value] += 1
    return distinct


cdef Py_ssize_t tally_layer(
    Layer layer, const int64_t *docs, Py_ssize_t count, uint32_t bound, Py_ssize_t distinct
) noexcept:
    cdef int32_t[BUFFER + SHORT_RUN] buffer
    cdef Py_ssize_t at, start, size, filled = 0
    cdef const int32_t *ordinals = layer.ordinals
    cdef const int32_t *starts = layer.starts
    cdef uint64_t doc, records = layer.records
    cdef Py_ssize_t first = layer.first, total = layer.total
    cdef Py_ssize_t foreseen = count - 2 * AHEAD if starts and count * 16 < layer.records else 0
    for at in range(count if total else 0):
        if at < foreseen and <uint64_t>(docs[at + AHEAD] - first) < records:
            __builtin_prefetch(&starts[docs[at + 2 * AHEAD] - first])
            __builtin_prefetch(&ordinals[starts[docs[at + AHEAD] - first]])
        doc = docs[at] - first
        if doc >= records:
            continue
        start = starts[doc] if starts else <Py_ssize_t>doc
        size = starts[doc + 1] - start if starts else 1
        if 0 <= size <= SHORT_RUN and 0 <= start <= total - SHORT_RUN:
            # Copying too much costs less than a loop whose length cannot be foreseen.
            memcpy(buffer + filled, &ordinals[start], 4 * SHORT_RUN)
            filled += size
            if filled >= BUFFER:
                distinct, filled = tally(buffer, filled, &layer, bound, distinct), 0
        elif 0 <= start <= start + size <= total:
            distinct = tally(&ordinals[start], size, &layer, bound, distinct)
    return tally(buffer, filled, &layer, bound, distinct)


def commonest_held(list layers not None, const int64_t[::1] docs not None, Py_ssize_t bound, Py_ssize_t limit):
    cdef Layer[2] held
    cdef Py_ssize_t at, start = 0, end, first = 0, count = len(docs), distinct = -1 if count > bound else 0
    if len(layers) > 2:
        raise ValueError("a column has two layers at most")
    for at, (ordinals, starts, places) in enumerate(layers):
        held[at] = layer_of(ordinals, starts, places, first)
        first += held[at].records
    cdef int32_t *counts = <int32_t *>_counts.at_least(4 * bound)
    cdef int64_t *keys = <int64_t *>_touched.at_least(8 * bound + 8)
    for at in range(len(layers)):
        end = gallop(&docs[0], start, count, held[at].first + held[at].records)
        distinct, start = tally_layer(held[at], &docs[start], end - start, bound, distinct), end
    if distinct < 0:
        distinct = 0
        for at in range(bound):
            keys[distinct] = at
            distinct += counts[at] != 0
    for at in range(distinct):
        start = keys[at]
        keys[at], counts[start] = start - (<int64_t>counts[start] << 32), 0
    if 0 < limit < min(distinct, FEW):
        distinct = least_first(keys, distinct, limit)
    found = PyBytes_FromStringAndSize(<char *>keys, 8 * distinct)
    ordered = sorted([(<int64_t *><char *>found)[at] for at in range(distinct)])
    cdef int64_t key
    return [(key & 0xFFFFFFFFLL, -(key >> 32)) for key in ordered[:limit]]


cdef Py_ssize_t least_first(int64_t *keys, Py_ssize_t size, Py_ssize_t limit) noexcept:
    cdef Py_ssize_t at, place
    cdef int64_t key
    for at in range(1, size):
        key = keys[at]
        if at < limit or key < keys[limit - 1]:
            place = min(at, limit - 1)
            while place and keys[place - 1] > key:
                keys[place], place = keys[place - 1], place - 1
            keys[place] = key
    return limit
