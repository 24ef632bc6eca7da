"""Restoring a kept version of a shelf or a page, from the buttons of `staff/front/versions.html`."""

import hashlib
from typing import Any, TypeVar

import msgspec
from flask import flash, g, request

from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.library.revisions import RevisedFile, Revision

T = TypeVar("T")


def version_key(revision: Revision[Any]) -> str:
    """What names a version in a form, however many are saved after it."""
    return hashlib.sha256(msgspec.json.encode(revision)).hexdigest()[:16]


def asked_version(file: RevisedFile[T], slug: str) -> T:
    """The content of the version that the form names. Raises `InputError` if it is not kept."""
    for revision in file.versions(slug):
        if revision.content is not None and version_key(revision) == request.form.get("version"):
            return revision.content
    raise InputError(_("This version is no longer kept. Nothing was changed."))


def restore(file: RevisedFile[T], slug: str) -> None:
    """Save the version that the form names as the latest one, and say so."""
    file.save(slug, asked_version(file, slug), g.staff)
    flash(_("This version is restored."))
