"""What other software sends, and how the machine is set up."""

import io
import json
import os
import runpy
import subprocess
import sys
from importlib.resources import files
from queue import Empty

import kombu
import pytest

from core.errors import InvalidInput
from kaserisk_site import environment
from kaserisk_site import settings as product
from kaserisk_site.operations.bodies import with_measured_bodies
from tests.api_client import Caller
from tests.installations import Installation

MEGABYTE = 2**20


def test_a_body_of_several_megabytes_is_read_and_a_larger_one_is_refused_in_json(staff):
    def post(padding):
        body = json.dumps({"day": "2024-03-04", "trading": False, "reason": "Storm"}) + " " * padding
        return Caller(staff).client.post("/api/v1/calendar/amend/", body, "application/json")

    assert post(5 * MEGABYTE).status_code == 204
    assert (post(16 * MEGABYTE).status_code, post(16 * MEGABYTE).json()["code"]) == (413, "too_large")


@pytest.mark.parametrize(
    ("size", "extra", "status"),
    [
        (3 * MEGABYTE, {}, "200"),
        (17 * MEGABYTE, {}, "413"),
        (17 * MEGABYTE, {"CONTENT_TYPE": "multipart/form-data"}, "200"),
        (1, {"wsgi.input_terminated": False}, "411"),
    ],
)
def test_a_chunked_body_is_read_whole_or_refused(size, extra, status):
    def echo(environ, start_response):
        start_response("200 OK", [])
        return [environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"]))]

    body, statuses = b"x" * size, []
    environ = {
        "HTTP_TRANSFER_ENCODING": "chunked",
        "wsgi.input": io.BytesIO(body),
        "wsgi.input_terminated": True,
    }
    (answer,) = with_measured_bodies(echo)(environ | extra, lambda line, _: statuses.append(line[:3]))
    assert statuses == [status]
    assert answer == body if status == "200" else json.loads(answer)["detail"]


def test_an_issuer_may_end_in_a_slash(monkeypatch):
    for name, value in (("ISSUER", "https://id.example.org/realm/"), ("CLIENT_ID", "a"), ("SECRET", "b")):
        monkeypatch.setenv(f"KASERISK_OIDC_{name}", value)
    (app,) = runpy.run_path(product.__file__)["SOCIALACCOUNT_PROVIDERS"]["openid_connect"]["APPS"]
    assert app["settings"]["server_url"] == "https://id.example.org/realm"


def test_a_misspelt_certificate_option_does_not_turn_the_check_off(monkeypatch):
    monkeypatch.setenv("REDIS_URL", "rediss://127.0.0.1/0?ssl_cert_reqs=requierd")
    with pytest.raises(InvalidInput, match="ssl_cert_reqs"):
        environment.redis("REDIS_URL")


def test_an_old_zone_file_of_the_system_is_not_used(tmp_path, pytestconfig):
    (tmp_path / "Asia").mkdir()
    six_hours_ahead = files("tzdata").joinpath("zoneinfo/Asia/Dhaka").read_bytes()
    (tmp_path / "Asia" / "Almaty").write_bytes(six_hours_ahead)
    script = (
        "import datetime, zoneinfo; old = zoneinfo.ZoneInfo('Asia/Almaty'); from core import clock\n"
        "for zone in old, clock.ALMATY, zoneinfo.ZoneInfo('Asia/Almaty'):\n"
        "    print(datetime.datetime(2025, 3, 4, tzinfo=zone).strftime('%z'))"
    )
    variables = os.environ | {"PYTHONTZPATH": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], env=variables, cwd=pytestconfig.rootpath
    )
    assert printed.split() == [b"+0600", b"+0500", b"+0500"]


def test_the_queue_folder_works_with_files_that_a_crash_left_empty(tmp_path, settings):
    for name in ("kaserisk.exchange", "0_empty.kaserisk.msg"):
        (tmp_path / name).touch()
    folders = dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(tmp_path))
    transport = "kaserisk_site.operations.broker:Transport"
    with kombu.Connection(transport=transport, transport_options=folders) as connection:
        queue = connection.SimpleQueue("kaserisk")
        queue.put({"job": 1})
        with pytest.raises(Empty):
            queue.get_nowait()
        assert queue.get_nowait().payload == {"job": 1}


def test_calc_keeps_letters_that_the_terminal_s_encoding_lacks(tmp_path):
    file = tmp_path / "bonds.csv"
    header = "instrument,coupon,frequency,day_count,issue_date,maturity,settlement,clean_price\n"
    file.write_bytes(f"{header}Әлфа-1,10,2,30E/360,2024-01-15,2026-01-15,2024-10-15,99\n".encode())
    site = Installation(tmp_path, PYTHONIOENCODING="cp1251")
    assert "\nӘлфа-1,2.500000," in site.run("calc", "bonds", file, encoding="utf-8").stdout
