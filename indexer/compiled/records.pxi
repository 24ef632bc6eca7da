# Twins for reading records and their fields.

cimport cython
from cpython.unicode cimport PyUnicode_Compare, PyUnicode_FindChar, PyUnicode_GET_LENGTH

cdef list _TAGS = [f"{number:03}" for number in range(1000)]


cdef inline int number_at(const char *data, int width) noexcept:
    """Negative unless they are all digits."""
    cdef int value = 0, at
    for at in range(width):
        if not is_digit(data[at]):
            return -1
        value = value * 10 + data[at] - 48
    return value


cdef inline bint is_indicator(uint32_t char_) noexcept:
    return char_ == 32 or char_ == 124 or 48 <= char_ <= 57 or 97 <= char_ <= 122


cdef bint opens_well(str field) noexcept:
    cdef int kind = PyUnicode_KIND(field)
    cdef void *data = PyUnicode_DATA(field)
    return (
        len(field) > 2 and PyUnicode_READ(kind, data, 2) == 0x1F
        and is_indicator(PyUnicode_READ(kind, data, 0)) and is_indicator(PyUnicode_READ(kind, data, 1))
    )


def cut_at_terminators(bytes block not None):
    cdef const char *start = block
    cdef const char *end = start + len(block)
    cdef const char *stop
    cdef list chunks = []
    while True:
        stop = <char *>memchr(start, 0x1D, end - start)
        chunks.append(PyBytes_FromStringAndSize(start, (stop if stop else end) - start))
        if not stop:
            return chunks
        start = stop + 1


def listed_fields(str text not None, bytes chunk not None):
    cdef Py_ssize_t size = len(text), start = PyUnicode_FindChar(text, 0x1E, 0, size, 1), stop
    cdef Py_ssize_t count = (start - 24) // 12, place
    if not 2 <= count <= 400 or start != 24 + 12 * count:
        return None
    cdef str head = PyUnicode_Substring(text, 0, start), field
    if not PyUnicode_IS_ASCII(head):
        return None
    cdef const char *entry = <char *>PyUnicode_DATA(head) + 24
    cdef const char *end = <const char *>chunk + len(chunk)
    cdef const char *before = <char *>memchr(<const char *>chunk, 0x1E, len(chunk))
    cdef const char *after
    cdef bint odd = False, past_controls = False
    cdef int tag
    cdef list packed = [None] * count
    for place in range(count):
        after = <char *>memchr(before + 1, 0x1E, end - before - 1) if before else NULL
        if not after or number_at(entry + 3, 4) != after - before or (place and memcmp(entry - 5, entry + 7, 5) > 0):
            return None
        stop = PyUnicode_FindChar(text, 0x1E, start + 1, size, 1)
        if stop < 0:
            return None
        field = PyUnicode_Substring(text, start + 1, stop)
        past_controls = past_controls or memcmp(entry, b"010", 3) >= 0
        odd = odd or (past_controls and not opens_well(field))
        tag = number_at(entry, 3)
        packed[place] = _TAGS[tag] if tag >= 0 else ascii_text(entry, 3), field
        before, entry, start = after, entry + 12, stop
    return None if start != size - 1 or memchr(before + 1, 0x1E, end - before - 1) else (packed, odd)


cdef inline bint needs_no_cleaning(uint32_t char_) noexcept:
    return 0x1F <= char_ < 0x7F or (0xA1 <= char_ < 0x180 and char_ != 0xAD) or char_ == 0x2019


def split(str data not None, keep_marks=False):
    cdef int kind = PyUnicode_KIND(data)
    cdef void *text = PyUnicode_DATA(data)
    cdef Py_ssize_t size = len(data), at, opening = -1, start, end
    cdef uint32_t char_, previous = 0
    subfields = []
    for at in range(size + 1):
        char_ = PyUnicode_READ(kind, text, at) if at < size else 0x1F
        if (
            not needs_no_cleaning(char_) or (previous == b"#" and char_ == b"N")
            or (char_ == previous and (char_ == b"<" or (char_ == b" " and at > 2)))
        ):
            return DEFINITIONS["split"](data, keep_marks)
        previous = char_
        if char_ == 0x1F:
            start, end = opening + 2, at
            while start < end and PyUnicode_READ(kind, text, start) == b" ":
                start += 1
            while start < end and PyUnicode_READ(kind, text, end - 1) == b" ":
                end -= 1
            if opening >= 0 and start < end:
                subfields.append((data[opening + 1], PyUnicode_Substring(data, start, end)))
            opening = at
    return subfields


cdef inline uint64_t bit_of(str tag) except 0:
    """One of 64 bits, by a tag's characters."""
    cdef const uint8_t *text = <uint8_t *>PyUnicode_DATA(tag)
    if PyUnicode_GET_LENGTH(tag) != 3 or not PyUnicode_IS_ASCII(tag):
        return 1
    return <uint64_t>1 << ((text[0] * 100 + text[1] * 10 + text[2]) & 63)


def tagged(fields, tags):
    cdef uint64_t wanted = 0  # A bit for each of a few tags, which rules most fields out without a look-up.
    cdef list found = []
    if (type(tags) is set or type(tags) is dict) and len(tags) < 32:
        for tag in tags:
            wanted |= bit_of(tag)
    else:
        wanted = ~wanted
    for field in fields:
        tag = field[0]
        if wanted & bit_of(tag) and tag in tags:
            found.append(field)
    return found


def tag_by_tag(owners, records):
    cdef dict turns = {}
    cdef list turn = None, ordered = []
    cdef str highest, tag
    for owner, fields in zip(owners, records, strict=True):
        highest = None
        for field in fields:
            tag = field[0]
            if highest is None or PyUnicode_Compare(tag, highest) > 0:
                highest = tag
                turn = turns.get(tag)
                if turn is None:
                    turn = turns[tag] = []
            turn.append(owner)
            turn.append(field)
    for tag in sorted(turns):
        ordered += turns[tag]
    # `zip` reuses its tuple, so a pair costs no allocation.
    items = iter(ordered)
    return zip(items, items)


def may_have_code(str data not None, str codes not None):
    cdef int kind = PyUnicode_KIND(data)
    cdef void *text = PyUnicode_DATA(data)
    cdef Py_ssize_t size = len(data), at
    cdef Py_UCS4 code
    for at in range(size):
        if PyUnicode_READ(kind, text, at) == 0x1F:
            code = PyUnicode_READ(kind, text, at + 1) if at + 1 < size else 0x1F
            if code == 0x1F or code > 0x7F or code.lower() in codes:
                return True
    return False


cdef inline bint is_among(str code, str codes) except -1:
    if len(code) == 1:
        return <Py_UCS4>code[0] in codes
    return code in codes


cpdef list coded(subfields, str codes):
    return [subfield for subfield in subfields if is_among(subfield[0], codes)]


cpdef list texts(subfields, str codes):
    return [text for code, text in subfields if is_among(code, codes)]


cpdef str trimmed(str text, bint full_stop):
    cdef Py_ssize_t end = len(text)
    while end and text[end - 1] in " /:;,=":
        end -= 1
    if not (full_stop and end and text[end - 1] == "."):
        return text[:end]
    # No abbreviation ends in a number, in a parenthesis, or in so many letters.
    if (end > 1 and text[end - 2] in "0123456789)") or (end >= 7 and text[end - 7:end - 1].isalpha()):
        return text[:end - 1]
    return DEFINITIONS["trimmed"](text, full_stop)


cpdef str joined(subfields, dict marks):
    """Takes subfields that need no parenthesis and open with no punctuation."""
    cdef str text = "", previous = "", code, value, mark
    cdef Py_UCS4 last
    if len(subfields) == 1:
        return subfields[0][1]
    for code, value in subfields:
        if text:
            mark = marks.get(previous + code) or marks.get(code) or " "
            if not value or mark[len(mark) - 1] == "(" or value[0] in ",.;:=/":
                return DEFINITIONS["joined"](subfields, marks)
            last = text[len(text) - 1]
            if last in ",;:/=" or (mark[0] == "." and last in ".?!…"):
                mark = " "
            value = f"{text}{mark}{value}"
        text, previous = value, code
    return text


cdef dict _NO_MARKS = {}


@cython.no_gc
@cython.freelist(8)
cdef class Field:
    cdef readonly str data
    cdef readonly object subfields, rule, profile

    def __cinit__(self, str data not None, subfields, rule, profile):
        self.data, self.subfields, self.rule, self.profile = data, subfields, rule, profile

    def taken(self, str codes not None):
        return coded(self.subfields, codes)

    def all(self, str codes not None):
        return texts(self.subfields, codes)

    def first(self, str codes not None):
        for wanted in <object>codes:
            for code, text in self.subfields:
                if code == wanted:
                    return text
        return ""

    cpdef str join(self, subfields):
        return joined(subfields, self.profile.marks.get(self.rule.marks, _NO_MARKS))

    def text(self, codes=""):
        return trimmed(self.join(coded(self.subfields, codes or self.rule.take)), self.profile.punctuated)

    def trim(self, str text not None):
        return trimmed(text, self.profile.punctuated)

    def values(self):
        cut, take = self.rule.slice, self.rule.take
        if cut is None:
            return texts(self.subfields, take) if take else [self.data.strip()]
        start, end = cut
        if not take:
            return [(<object>self.data)[start:end]]
        return [part[1 + start:1 + end] for part in self.data.split("\x1f")[1:] if part[:1] in take]
