# Twins for reading records and their fields.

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


def listed_fields(str text not None, bytes chunk not None):
    cdef list fields = text.split("\x1e"), packed = []
    cdef Py_ssize_t count = len(fields) - 2, place
    cdef str head = fields[0]
    if not 2 <= count <= 400 or fields[count + 1] or len(head) != 24 + 12 * count or not PyUnicode_IS_ASCII(head):
        return None
    cdef const char *entry = <char *>PyUnicode_DATA(head) + 24
    cdef const char *end = <const char *>chunk + len(chunk)
    cdef const char *before = <char *>memchr(<const char *>chunk, 0x1E, len(chunk))
    cdef const char *after
    cdef bint odd = False, past_controls = False
    cdef int tag
    for place in range(count):
        after = <char *>memchr(before + 1, 0x1E, end - before - 1) if before else NULL
        if not after or number_at(entry + 3, 4) != after - before or (place and memcmp(entry - 5, entry + 7, 5) > 0):
            return None
        past_controls = past_controls or memcmp(entry, b"010", 3) >= 0
        odd = odd or (past_controls and not opens_well(fields[place + 1]))
        tag = number_at(entry, 3)
        packed.append((_TAGS[tag] if tag >= 0 else ascii_text(entry, 3), fields[place + 1]))
        before, entry = after, entry + 12
    return None if memchr(before + 1, 0x1E, end - before - 1) else (packed, odd)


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


def tagged(fields, tags):
    return [field for field in fields if field[0] in tags]


def coded(subfields, str codes not None):
    return [subfield for subfield in subfields if subfield[0] in codes]


def texts(subfields, str codes not None):
    return [text for code, text in subfields if code in codes]


def trimmed(str text not None, bint full_stop):
    cdef Py_ssize_t end = len(text)
    while end and text[end - 1] in " /:;,=":
        end -= 1
    if not (full_stop and end and text[end - 1] == "."):
        return text[:end]
    # No abbreviation ends in so many letters.
    if end < 7 or not text[end - 7:end - 1].isalpha():
        return DEFINITIONS["trimmed"](text, full_stop)
    return text[:end - 1]
