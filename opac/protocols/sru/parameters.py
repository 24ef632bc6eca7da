"""The parameters of a request, whichever version it speaks."""

import re
from collections.abc import Iterable

from opac.protocols.sru.cql import SortKey
from opac.protocols.sru.diagnostics import Code, Diagnostic

VERSIONS = ("1.1", "1.2", "2.0")
_COMMON = ("operation", "version", "recordPacking", "recordXMLEscaping", "httpAccept", "lang")
_ACCEPTED = {
    "explain": (),
    "searchRetrieve": (
        "query",
        "queryType",
        "startRecord",
        "maximumRecords",
        "recordSchema",
        "sortKeys",
        "resultSetTTL",
    ),
    "scan": ("scanClause", "responsePosition", "maximumTerms"),
}
_REFUSED = {"stylesheet": Code.STYLESHEETS_NOT_SUPPORTED, "recordXPath": Code.XPATH_RETRIEVAL_UNSUPPORTED}
_MISSING = {"highValue": "missinghigh", "lowValue": "missinglow"}


class Parameters:
    """The parameters of an SRU request. `version` and `operation` say how to answer, even if `check` refuses it."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._pairs = [(name, value) for name, value in pairs if value and not name.startswith("x-")]
        self._values = dict(self._pairs)
        self.version = self._version()
        self.operation = self._operation()

    def _version(self) -> str:
        """The version asked for, or the nearest that we speak. SRU 2.0 dropped `version` and `operation`."""
        asked = self.get("version", "1.2" if "operation" in self._values else "2.0")
        if asked in VERSIONS:
            return asked
        return "1.2" if asked < "2" else "2.0"

    def _operation(self) -> str:
        """The operation asked for if we offer it, or else the one that the other parameters imply."""
        if self.get("operation") in _ACCEPTED:
            return self.get("operation")
        if "query" in self._values:
            return "searchRetrieve"
        return "scan" if "scanClause" in self._values else "explain"

    def check(self) -> None:
        """Raise `Diagnostic` if the version, the operation or a parameter is not supported."""
        if self.get("version", self.version) != self.version:
            raise Diagnostic(Code.UNSUPPORTED_VERSION, VERSIONS[-1])
        if self.get("operation", self.operation) != self.operation:
            raise Diagnostic(Code.UNSUPPORTED_OPERATION, self.get("operation"))
        for name, value in self._pairs:
            if name in _REFUSED:
                raise Diagnostic(_REFUSED[name])
            if name not in (*_COMMON, *_ACCEPTED[self.operation]):
                raise Diagnostic(Code.UNSUPPORTED_PARAMETER, name)
            if value != self._values[name] or (name == "queryType" and value != "cql"):
                raise Diagnostic(Code.UNSUPPORTED_PARAMETER_VALUE, name)

    def get(self, name: str, default: str = "") -> str:
        """The value of a parameter, or `default` if it is absent or empty."""
        return self._values.get(name, default)

    def required(self, name: str) -> str:
        """The value of a parameter. Raises `Diagnostic` if it is absent or empty."""
        if name not in self._values:
            raise Diagnostic(Code.MANDATORY_PARAMETER_NOT_SUPPLIED, name)
        return self._values[name]

    def number(self, name: str, default: int, least: int | None = None) -> int:
        """The value of a parameter as an integer. Raises `Diagnostic` if it is not one, or is below `least`."""
        text = self.get(name, str(default))
        if not re.fullmatch("-?[0-9]{1,10}", text) or (least is not None and int(text) < least):
            raise Diagnostic(Code.UNSUPPORTED_PARAMETER_VALUE, name)
        return int(text)

    def escaping(self) -> str:
        """How records are embedded: `xml` or `string`. SRU 2.0 renamed the parameter, and reused the old name."""
        packing = self.get("recordPacking", "xml")
        if self.version == "2.0" and packing in ("packed", "unpacked"):
            packing = "xml"
        escaping = self.get("recordXMLEscaping", packing)
        for value in (packing, escaping):
            if value not in ("xml", "string"):
                raise Diagnostic(Code.UNSUPPORTED_RECORD_PACKING, value)
        return escaping

    def sort_keys(self) -> list[SortKey]:
        """The keys of the `sortKeys` parameter, each written `index,schema,ascending,caseSensitive,missingValue`."""
        keys = []
        for key in self.get("sortKeys").split():
            index, _schema, ascending, case, missing = [*key.split(","), "", "", "", ""][:5]
            if ascending not in ("", "0", "1"):
                raise Diagnostic(Code.UNSUPPORTED_DIRECTION, ascending)
            modifiers = ["descending" if ascending == "0" else "ascending"]
            modifiers += ["respectcase"] if case == "1" else []
            modifiers += [_MISSING.get(missing, f"missing={missing}")] if missing else []
            keys.append(SortKey(index.lower(), tuple(modifiers)))
        return keys
