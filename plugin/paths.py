"""Where the plugin's own files are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LAUNCHER = ROOT / "engine" / "launch.py"
ISOLATOR = ROOT / "plugin" / "isolated.py"
REQUIREMENTS = ROOT / "plugin" / "requirements.txt"
LIBRARY_LOCK = ROOT / "plugin" / "installer" / "libraries.lock"
PYTHON_LOCK = ROOT / "plugin" / "installer" / "python.lock"
STYLES = ROOT / "resources" / "styles"
ICONS = ROOT / "resources" / "icons"
ICON = ICONS / "clearway.svg"
