# Twins for indexer.text. They take ASCII, and leave other text to their definitions.

cdef enum:
    MAX_WORD = 64
    MAX_KEY = 250
    NUMBER_WIDTH = 6

cdef Memory _folded = Memory()


cdef inline bint is_letter(uint8_t char_) noexcept:
    return <uint8_t>((char_ | 32) - 97) < 26


cdef inline bint is_digit(uint8_t char_) noexcept:
    return <uint8_t>(char_ - 48) < 10


cdef inline bint is_alphanumeric(uint8_t char_) noexcept:
    return is_letter(char_) or is_digit(char_)


cdef inline str ascii_text(const char *data, Py_ssize_t size):
    text = PyUnicode_New(size, 127)
    memcpy(PyUnicode_DATA(text), data, size)
    return <str>text


cdef Py_ssize_t fold(text) except -2:
    """Put the words in `_folded`, each followed by a space. Return their size, or -1 for a text that is not plain."""
    if not isinstance(text, str) or not PyUnicode_IS_ASCII(text):
        return -1
    cdef Py_ssize_t size = len(text), at, end = 0, start = 0
    cdef const uint8_t *data = <uint8_t *>PyUnicode_DATA(text)  # It ends in a zero.
    cdef char *out = <char *>_folded.at_least(size + 1)
    for at in range(size + 1):
        if is_alphanumeric(data[at]):
            out[end] = data[at] | 32
            end += 1
        elif data[at] == b"+" or data[at] == b"#" or end - start > MAX_WORD:
            return -1
        elif end > start and not (data[at] == b"." and is_within_acronym(data, at)):
            out[end] = b" "
            start = end = end + 1
    return end


cdef inline bint is_within_acronym(const uint8_t *data, Py_ssize_t dot) noexcept:
    return (
        is_letter(data[dot - 1]) and (dot == 1 or not is_alphanumeric(data[dot - 2]))
        and is_letter(data[dot + 1]) and not is_alphanumeric(data[dot + 2])
    )


cdef list ascii_words(Py_ssize_t size, tuple pieces):
    """Those in `_folded`: all of them, or those that hold one of the pieces."""
    # Making a list may start a collection, which may run any code: no scratch memory is in use at that moment.
    folded = ascii_text(_folded.data, size)
    cdef const char *data = <char *>PyUnicode_DATA(folded)
    cdef Py_ssize_t at, start = 0
    found = []
    for at in range(size):
        if data[at] == b" ":
            if pieces is None or holds_one(data + start, at - start, pieces):
                found.append(ascii_text(data + start, at - start))
            start = at + 1
    return found


def words(text):
    cdef Py_ssize_t size = fold(text)
    return DEFINITIONS["words"](text) if size < 0 else ascii_words(size, None)


cpdef str filing_key(text):
    cdef Py_ssize_t size = fold(text), at = 0, start, end = 0
    cdef char[MAX_KEY * NUMBER_WIDTH] key
    if size < 0:
        return DEFINITIONS["filing_key"](text)
    size = min(size - 1, MAX_KEY)
    while at < size:
        start = at
        at += 1
        if is_digit(_folded.data[start]):
            while at < size and is_digit(_folded.data[at]):
                at += 1
            for _ in range(NUMBER_WIDTH - (at - start)):
                key[end] = b"0"
                end += 1
        while start < at:
            key[end] = _folded.data[start]
            start, end = start + 1, end + 1
    return ascii_text(key, end)


def subdivided_key(str text not None):
    if " -- " not in text:
        return filing_key(text)
    return "\x03".join([filing_key(element) for element in text.split(" -- ")])


def words_holding(texts, tuple pieces not None):
    cdef Py_ssize_t size, place = -1
    holding = []
    for text in texts:
        place += 1
        size = fold(text)
        if size < 0:
            holding += [(place, found) for _, found in DEFINITIONS["words_holding"]((text,), pieces)]
        elif holds_one(_folded.data, size, pieces):
            holding.append((place, ascii_words(size, pieces)))
    return holding


cdef bint holds_one(const char *data, Py_ssize_t size, tuple pieces) except -1:
    cdef Py_ssize_t piece_size
    cdef const char *piece_data
    for piece in pieces:
        piece_data = PyUnicode_AsUTF8AndSize(piece, &piece_size)
        if size and memmem(data, size, piece_data, piece_size):
            return True
    return False


cdef class Memo(dict):
    cdef object compute
    cdef Py_ssize_t limit

    def __init__(self, compute, limit=100_000):
        self.compute, self.limit = compute, limit

    def __missing__(self, key):
        if len(self) >= self.limit:
            self.clear()
        value = self[key] = self.compute(key)
        return value
