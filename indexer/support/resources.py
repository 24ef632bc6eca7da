"""Where `config/`, `templates/` and `docs/` are: beside the packages in a checkout, in `sommaire_data` in a wheel."""

from pathlib import Path

_PARENT = Path(__file__).resolve().parents[2]
_ROOT = _PARENT / "sommaire_data" if (_PARENT / "sommaire_data").is_dir() else _PARENT

CONFIG = _ROOT / "config"
TEMPLATES = _ROOT / "templates"
DOCS = _ROOT / "docs"
