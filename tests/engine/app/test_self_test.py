import json

import loopback
import pytest
from overpass_standin import Standin

from clearway.engine.app.cli import main
from clearway.engine.core.diagnostic import diagnostic_text


def test_every_check_passes(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Standin([]) as server:
        status = main(["selftest", f"--overpass-url={server.overpass_url}", f"--out={tmp_path / 'd.txt'}", "--json"])
    faults = json.loads(capsys.readouterr().out)
    assert faults == dict.fromkeys(["plan", "integer_program", "batch", "report", "network"], "")
    assert (status, len(server.requests)) == (0, 1)
    text = (tmp_path / "d.txt").read_text(encoding="utf-8")
    assert text.count(": passed.") == 5
    assert "\nosmnx==2." in text


def test_a_crash_and_a_proxy_are_named_with_no_password(tmp_path, capsys, monkeypatch):
    """A module that is first on the workers' path ends the process when the solver is imported."""
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "class Old:\n"
        "    def find_spec(self, name, *rest):\n"
        "        if name == 'ortools.sat': os.write(2, b'access violation'); os._exit(5)\n"
        "        if name.endswith(('.app.commands', '.app.warm')): raise ImportError('no engine')\n"
        "sys.meta_path.insert(0, Old())\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("no_proxy", "example.invalid")
    with loopback.proxy("pat:right") as proxy:
        monkeypatch.setenv("https_proxy", f"http://pat:hunter2@{proxy.address}")
        server = "https://sam:opensesame@127.0.0.1:9/key-1234/api"
        assert main(["selftest", f"--overpass-url={server}", f"--out={tmp_path / 'd.txt'}"]) == 1
    text = (tmp_path / "d.txt").read_text(encoding="utf-8")
    assert "A small plan: FAILED. ImportError('no engine')" in text
    assert "An integer program: FAILED. The run ended suddenly (status 5). access violation" in text
    assert "HTTP 407" in text
    said = text + "".join(capsys.readouterr())
    assert not [secret for secret in ("hunter2", "opensesame", "key-1234") if secret in said]


@pytest.mark.parametrize(
    "proxy", ["http://pat:s3 cr/t@gate:80", "pat:s3 cr/t@gate:80", "http://pat:a@s3 cr/t@gate:80/"]
)
def test_a_proxy_is_given_by_its_host_alone(proxy):
    text = diagnostic_text({"HTTPS_PROXY": proxy, "SOME_TOKEN": "s3"}, [])
    assert "HTTPS_PROXY: gate:80, with a login" in text
    assert "s3" not in text.partition("HTTPS_PROXY")[2]
