import runpy
from pathlib import Path

import clearway
from clearway.engine.core.catalogue import COMMANDS, TOPICS
from clearway.engine.core.options import OPTIONS


def test_the_options_page_is_current():
    script = runpy.run_path(str(Path(clearway.__file__).parent / "scripts" / "write_options.py"))
    written = script["PAGE"].read_text(encoding="utf-8")
    assert written == script["page"](COMMANDS, TOPICS, OPTIONS), "Run scripts/write_options.py"
