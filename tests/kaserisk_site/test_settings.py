"""Start-up: what the commands do with a new home, and with settings that are wrong or unsafe."""

import pytest

from core.errors import InvalidInput, Refused
from kaserisk_site import environment
from kaserisk_site.operations.installation import refuse_later_version
from kaserisk_site.operations.safety import require_safe_settings
from tests.installations import Installation


def test_a_command_on_a_new_home_says_to_run_init_and_writes_nothing(tmp_path):
    done = Installation(tmp_path / "home").run("verify", check=False)
    assert done.returncode == 1
    assert "Run `kaserisk init` first" in done.stderr
    assert not any(tmp_path.iterdir())


def test_calc_needs_no_home_and_no_database_and_writes_nothing(tmp_path):
    site = Installation(tmp_path, KASERISK_HOME="", HOME=str(tmp_path))
    prices = "date,price\n" + "".join(f"2024-02-{day:02},{100 + day % 3}\n" for day in range(1, 29))
    done = site.run("calc", "limits", "-", "--calendar", "data", input=prices, cwd=tmp_path)
    assert done.stdout.startswith("instrument,")
    assert not any(tmp_path.iterdir())


def test_with_a_public_address_djangos_deployment_check_is_clean(tmp_path):
    (tmp_path / "kaserisk.env").write_text("KASERISK_URL=https://risk.example.org\n")
    done = Installation(tmp_path).run("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in done.stdout


@pytest.mark.parametrize(
    ("changes", "host", "cause"),
    [
        ({"DEBUG": True}, "127.0.0.1", "KASERISK_DEBUG"),
        ({"SECRET_KEY": "short"}, "127.0.0.1", "secret key"),
        ({"SECRET_KEY": "ab" * 40}, "127.0.0.1", "secret key"),
        ({"SECRET_KEY_IS_KEPT": False}, "127.0.0.1", "kaserisk init"),
        ({"ALLOWED_HOSTS": ["*"]}, "127.0.0.1", "must name hosts"),
        ({"OIDC_ISSUER": "http://id.example.org"}, "127.0.0.1", "https://"),
        ({"PUBLIC_URL": "http://risk.example.org"}, "127.0.0.1", "unencrypted"),
        ({}, "0.0.0.0", "unencrypted"),
    ],
)
def test_the_server_refuses_unsafe_settings(settings, changes, host, cause):
    require_safe_settings("127.0.0.1")
    for name, value in changes.items():
        setattr(settings, name, value)
    with pytest.raises(Refused, match=cause):
        require_safe_settings(host)


def test_behind_https_the_server_may_listen_anywhere(settings):
    settings.PUBLIC_URL = "https://risk.example.org"
    assert require_safe_settings("0.0.0.0") is None


@pytest.mark.parametrize(
    ("value", "read"),
    [
        ("ture", environment.flag),
        ("0", lambda name: environment.count(name, 1)),
        ("two", lambda name: environment.count(name, 1)),
        ("25:00", lambda name: environment.time_of_day(name, "18:30")),
        ("1,nan", lambda name: environment.years(name, "1")),
        ("https://example.org/risk", environment.address),
    ],
)
def test_a_senseless_setting_is_named_and_quoted(monkeypatch, value, read):
    monkeypatch.setenv("SETTING", value)
    with pytest.raises(InvalidInput, match=f"SETTING is “{value}”"):
        read("SETTING")


def test_a_wrong_database_address_is_named_without_its_password(monkeypatch, tmp_path):
    monkeypatch.setenv("DATABASE_URL", "mysql://user:hunter2@db.example.org/risk")
    with pytest.raises(InvalidInput, match="DATABASE_URL must be") as error:
        environment.database("DATABASE_URL", tmp_path)
    assert "hunter2" not in str(error.value)


def test_data_from_a_later_version_is_refused(db):
    refuse_later_version()
    with pytest.raises(Refused, match="later version"):
        refuse_later_version([("audit", "9999_future")])
