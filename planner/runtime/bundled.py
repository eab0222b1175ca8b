"""Where the files that ship with Voltplan are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the two folders inside the package (see pyproject.toml); a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

ASSETS: Path = _ROOT / "assets"
SAMPLES: Path = _ROOT / "sample_instances"
WEEK_OFFER, WEEK_ORDERS = SAMPLES / "week" / "offer.json", SAMPLES / "week" / "orders.csv"
