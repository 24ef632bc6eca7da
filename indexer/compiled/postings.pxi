# Twins for reading posting blocks, whose layout is in indexer.engine.arrays.blocks.

cdef enum:
    SHORT = 3
    INT = 5
    VALUE_HEAD = 10
    VALUE_FRAME = 12
    FIELD_SHIFT = 56
    DOC_SHIFT = 24

cdef struct Block:
    const uint8_t *data
    Py_ssize_t size, count, base, field
    int language
    double factor


cdef inline uint16_t short_at(const uint8_t *data, Py_ssize_t place) noexcept:
    return data[SHORT * place + 1] | data[SHORT * place + 2] << 8


cdef class Blocks:
    """The items of a list of `Posted`, and what says which of their postings count."""

    cdef Memory room
    cdef Block *items
    cdef Py_ssize_t count, postings, size, records
    cdef const uint8_t[::1] live
    cdef const int8_t[::1] barred

    def __cinit__(self, list posted not None, live, barred):
        self.live, self.barred, self.room = live.view("u1"), barred, Memory()
        self.records = min(len(self.live), len(self.barred))
        self.items = <Block *>self.room.at_least(sizeof(Block) * len(posted))
        cdef bytes data
        for data, count, base, field, language, factor in posted:
            if len(data) < 2 * SHORT * count + 4:
                raise ValueError("a posting block is cut short")
            self.items[self.count] = Block(data, len(data), count, base, field, language, factor)
            self.count, self.postings, self.size = self.count + 1, self.postings + count, self.size + len(data)


cdef inline bint is_counted(Blocks blocks, const Block *block, Py_ssize_t doc) noexcept:
    return doc < blocks.records and blocks.live[doc] and not (block.language and blocks.barred[doc] == block.language)


def count_postings(posted, live, barred):
    cdef Blocks blocks = Blocks(posted, live, barred)
    cdef Block block
    cdef Py_ssize_t count = 0, at, doc
    for block in blocks.items[:blocks.count]:
        doc = block.base
        for at in range(block.count):
            doc += short_at(block.data + 2, at)
            count += is_counted(blocks, &block, doc)
    return count


def weighted_frequencies(
    posted, live, barred, const double[::1] weights not None, list lengths not None,
    const double[::1] slopes not None, double floor,
):
    cdef Blocks blocks = Blocks(posted, live, barred)
    cdef Block block
    cdef const uint16_t[:, ::1] settled = lengths[0], recent = lengths[len(lengths) - 1]
    cdef Py_ssize_t at, doc, first, end, size = len(blocks.live)
    cdef const uint8_t *frequencies
    cdef const uint16_t *length
    cdef double weight, slope, norm
    for block in blocks.items[:blocks.count]:
        if not 0 <= block.field < min(len(weights), len(slopes), settled.shape[0], recent.shape[0]):
            raise ValueError("a posting block is of no field")
    cdef Totals into = Totals(size, blocks.postings)
    for block in blocks.items[:blocks.count]:
        doc, frequencies = block.base, block.data + SHORT * block.count + 4
        weight, slope = weights[block.field], slopes[block.field]
        first, end, length = 0, settled.shape[1], &settled[block.field, 0]
        if doc >= end:
            first, end, length = end, end + recent.shape[1], &recent[block.field, 0]
        for at in range(block.count):
            doc += short_at(block.data + 2, at)
            if doc < end and is_counted(blocks, &block, doc):
                norm = slope * length[doc - first] + floor
                into.totals[doc] += short_at(frequencies, at) * block.factor * weight / norm
                into.present[doc >> 6] |= 1ULL << (doc & 63)
    return into.result()


def occurrences(posted, live, barred):
    cdef Blocks blocks = Blocks(posted, live, barred)
    cdef Block block
    cdef Py_ssize_t count = 0, at, doc, frequency, place
    cdef int64_t occurrence
    cdef const uint8_t *spelt
    result = new_array(max(blocks.size - blocks.postings * (2 * SHORT + VALUE_FRAME), 0) // INT, "i8")
    cdef int64_t[::1] found = result
    for block in blocks.items[:blocks.count]:
        doc, place = block.base, 2 * SHORT * block.count + 6
        for at in range(block.count):
            doc += short_at(block.data + 2, at)
            frequency = short_at(block.data + SHORT * block.count + 4, at)
            spelt = block.data + place + VALUE_HEAD
            place += VALUE_FRAME + INT * frequency
            if place > block.size or count + frequency > len(found):
                raise ValueError("a posting block is cut short")
            if is_counted(blocks, &block, doc):
                occurrence = <int64_t>block.field << FIELD_SHIFT | <int64_t>doc << DOC_SHIFT
                for _ in range(frequency):
                    occurrence += spelt[1] | spelt[2] << 8 | spelt[3] << 16
                    found[count] = occurrence
                    count, spelt = count + 1, spelt + INT
    return result[:count]


def weighted_occurrences(
    const int64_t[::1] found not None, Py_ssize_t size, const double[::1] weights not None, list lengths not None,
    const double[::1] slopes not None, double floor,
):
    cdef const uint16_t[:, ::1] settled = lengths[0], recent = lengths[len(lengths) - 1]
    cdef Py_ssize_t fields = min(len(weights), len(slopes), settled.shape[0], recent.shape[0])
    cdef Py_ssize_t first = settled.shape[1], end = min(size, first + (recent.shape[1] if len(lengths) > 1 else 0))
    cdef Py_ssize_t at, field, doc
    cdef uint16_t length
    cdef Totals into = Totals(size, len(found))
    for at in range(len(found)):
        field, doc = <uint64_t>found[at] >> FIELD_SHIFT, <uint32_t>(found[at] >> DOC_SHIFT)
        if field < fields and doc < end:
            length = settled[field, doc] if doc < first else recent[field, doc - first]
            into.totals[doc] += weights[field] / (slopes[field] * length + floor)
            into.present[doc >> 6] |= 1ULL << (doc & 63)
    return into.result()
