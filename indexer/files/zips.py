"""Opens the members of a zip file that can be unpacked a little at a time."""

import zipfile
from typing import IO

from indexer.support.i18n import _

_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""With bzip2 or LZMA, `zipfile` unpacks at once all that it reads, and a kilobyte may give a gigabyte."""


def open_member(archive: zipfile.ZipFile, name: str | zipfile.ZipInfo) -> IO[bytes]:
    """A member, to be read. Raises `ValueError` if its compression would escape the limits on unpacking."""
    entry = archive.getinfo(name) if isinstance(name, str) else name
    if entry.compress_type not in _BOUNDED:
        raise ValueError(_("it is compressed in an unknown way"))
    return archive.open(entry)
