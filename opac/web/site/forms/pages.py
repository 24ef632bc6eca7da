"""The forms of a rendered page: stamping each, and filling one again with what was typed."""

import re
from collections import defaultdict
from typing import Any
from urllib.parse import unquote, urlsplit

from flask import g, request

from indexer.support.i18n import _
from opac.web.site.forms.stamps import FIELD, Stamp, digest
from opac.web.site.forms.store import KeptForm

KEPT_FILE = "form_file"
"""The box that sends a kept file again. Its value is the file's key, field and name."""
_NOT_EDITED = ("hidden", "password", "file", "submit")
_UNSIGNED = re.compile(rf'(?<=name="{FIELD}" value=")[0-9a-f]+(?=")')

Element = Any
"""An element of `lxml.html`."""


def finished(html: str, page: str, kept: KeptForm | None) -> str:
    """The page with its forms stamped, and with the kept form filled in if it is there."""
    import lxml.html

    document: Element = lxml.html.document_fromstring(html)
    forms = {form: ids[0] for form in document.forms if (ids := form.xpath(f".//input[@name='{FIELD}']/@value"))}
    stamps = {str(id_): Stamp(str(id_), g.staff, page, _digests(form)) for form, id_ in forms.items()}
    if kept and (form := _sender(list(forms), kept)) is not None:
        stamps[forms[form]].shown |= kept.shown
        _fill(form, kept)
        html = lxml.html.tostring(document, encoding="unicode", doctype="<!doctype html>")
    return _UNSIGNED.sub(lambda found: stamps[found[0]].signed() if found[0] in stamps else "", html)


def _editable(form: Element) -> dict[str, list[Element]]:
    """The form's controls that hold what a user types or picks, by name."""
    controls = defaultdict(list)
    for control in form.xpath(".//*[self::input or self::select or self::textarea][@name]"):
        if control.get("type") not in _NOT_EDITED and not control.xpath("ancestor-or-self::*[@disabled]"):
            controls[control.name].append(control)
    return controls


def _digests(form: Element) -> dict[str, str]:
    return {
        name: digest(value for control in controls for value in _sent_by(control))
        for name, controls in _editable(form).items()
    }


def _sent_by(control: Element) -> list[str]:
    """What a browser sends for a control that is left alone."""
    if control.get("type") in ("checkbox", "radio"):
        return [control.get("value", "on")] if control.checked else []
    if control.tag == "select" and control.multiple:
        return list(control.value)
    value = control.value or ""
    return [value.lower() if control.get("type") == "color" else value]


def _sender(forms: list[Element], kept: KeptForm) -> Element | None:
    """The form that was sent. Among several with one target, as in a table's rows, its hidden fields tell which."""
    candidates = [form for form in forms if kept.target in _targets(form)]
    if len(candidates) > 1:
        candidates = [form for form in candidates if _has_same_hidden_fields(form, kept)]
    return candidates[0] if candidates else None


def _targets(form: Element) -> set[str]:
    addresses = [form.get("action") or request.script_root + request.path, *form.xpath(".//@formaction")]
    return {unquote(urlsplit(address).path) for address in addresses}


def _has_same_hidden_fields(form: Element, kept: KeptForm) -> bool:
    hidden = [one for one in form.xpath(".//input[@type='hidden']") if one.name in kept.fields]
    return all((one.value or "") in kept.fields[one.name] for one in hidden)


def _fill(form: Element, kept: KeptForm) -> None:
    """Put back the edited fields alone: the others show what is saved now."""
    for name, controls in _editable(form).items():
        if name in kept.edited:
            _set(controls, kept.fields.get(name, []))
    for control in form.xpath(".//input[@type='file']"):
        for key, filename in reversed(kept.files.get(control.name, [])):
            _offer_file(control, key, filename)
    for folded in form.iterancestors("details"):
        folded.set("open", "")


def _set(controls: list[Element], values: list[str]) -> None:
    remaining = iter(values)
    for control in controls:
        if control.get("type") in ("checkbox", "radio"):
            control.checked = control.get("value", "on") in values
        elif control.tag == "select":
            _select(control, values if control.multiple else [next(remaining, "")])
        elif control.tag == "textarea":
            control.text = "\n" + _printable(next(remaining, ""))  # Browsers drop the first line end.
        else:
            control.set("value", _printable(next(remaining, "")))


def _select(control: Element, values: list[str]) -> None:
    for option in control.iter("option"):
        option.attrib.pop("selected", None)
        if option.get("value", option.text_content().strip()) in values:
            option.set("selected", "")


def _offer_file(control: Element, key: str, filename: str) -> None:
    """Add a ticked box for a kept file, since no page can fill a file field."""
    from lxml.html.builder import E

    filename = _printable(filename)
    box = E.input(type="checkbox", name=KEPT_FILE, value=f"{key}/{control.name}/{filename}", checked="")
    text = _("Use the file already chosen: %(file)s", file=filename)
    control.attrib.pop("required", None)
    next(control.iterancestors("label"), control).addnext(E.div({"class": "ways"}, E.label(box, f" {text}")))


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text.replace("\r\n", "\n"))
