"""Where the models and the cases that come with the package are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_CHECKOUT = _PACKAGE.parent
_IN_CHECKOUT = not (_PACKAGE / "installed").is_dir()
_ROOT = _CHECKOUT if _IN_CHECKOUT else _PACKAGE / "installed"

MODELS = _ROOT / "models"
DATA = _ROOT / "data"
