"""`start.py`, with a stand-in for pip."""

import subprocess
import sys
from pathlib import Path

import pytest

import start

NO_WHEEL = "ERROR: No matching distribution found for swiglpk>=5.0.12\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs into a checkout with an accent in its name. Gives the command that pip got."""
    root = tmp_path / "Forêt"
    root.mkdir()
    (root / "pyproject.toml").touch()
    for name, path in ("ROOT", root), ("ENVIRONMENT", root / ".venv"), ("SCRIPTS", root / "none"):
        monkeypatch.setattr(start, name, path)
    packages = root / ".venv" / "Lib" / "site-packages"
    monkeypatch.setattr(start.venv, "create", lambda *_, **__: packages.mkdir(parents=True))

    def install(complaint="", extras=""):
        commands = []

        def pip(command, **_):
            commands.append(command)
            (packages / "_editable_impl_ltsp_runner.pth").write_text(str(root), "utf-8")
            return subprocess.CompletedProcess(command, int(bool(complaint)), stderr=complaint)

        monkeypatch.setattr(start.subprocess, "run", pip)
        start.install(extras)
        return commands

    return install


def test_it_installs_once_and_from_wheels_only(install):
    (command,) = install()
    assert "--only-binary=:all:" in command
    assert install() == []


def test_only_the_first_installation_says_that_it_happens_once(install, monkeypatch, capsys):
    install()
    monkeypatch.setattr(start, "create_environment", lambda: None)
    install(extras="[test]")
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith("This happens once.")
    assert second.startswith("Adding what this command needs")


def test_the_link_to_the_checkout_reads_the_same_in_every_code_page(install):
    install()
    (link,) = start.ENVIRONMENT.rglob("*.pth")
    assert (link.parent / link.read_text("ascii")).resolve() == start.ROOT.resolve()


def test_a_missing_wheel_is_named_and_another_python_can_start_afresh(install):
    with pytest.raises(SystemExit, match=r"(?s)^pip found no wheel .* of swiglpk for Python 3\."):
        install(NO_WHEEL)
    assert not start.ENVIRONMENT.exists()


def test_no_network_is_not_blamed_on_wheels(install):
    with pytest.raises(SystemExit, match="could not reach the package index"):
        install(f"WARNING: Retrying (Retry(total=0)) after connection broken\n{NO_WHEEL}")


def test_an_environment_that_was_there_before_is_kept(install):
    start.ENVIRONMENT.mkdir()
    with pytest.raises(SystemExit):
        install(NO_WHEEL)
    assert start.ENVIRONMENT.exists()


def test_a_python_that_is_too_old_is_told_so(install, monkeypatch):
    monkeypatch.setattr(start, "OLDEST", (3, sys.version_info.minor + 1))
    with pytest.raises(SystemExit, match="is too old"):
        install()


def test_a_checkout_that_cannot_be_written_is_named(install):
    Path(start.ENVIRONMENT).touch()
    with pytest.raises(SystemExit, match=r"\.venv could not be set up"):
        install()
