"""What the real web server and its worker do with bodies in chunks and with a workbook."""

import json

import requests

from core.access import COMMAND_LINE
from kaserisk_site.accounts.services import create_account
from marketdata.importing.models import Import
from tests.api_client import Caller
from tests.marketdata.reading.saving import as_xlsx
from tests.servers import wait_until


def test_bodies_in_chunks_reach_the_api_and_the_worker_reads_a_workbook(one_machine):
    secret = Caller(create_account(COMMAND_LINE, "chunks", roles=["staff"])).secret

    def in_chunks(path, **body):
        address = f"http://127.0.0.1:{one_machine.port}/api/v1/{path}"
        whole = requests.Request("POST", address, **body).prepare()
        headers = {"Authorization": f"Bearer {secret}", "Content-Type": whole.headers["Content-Type"]}
        with requests.Session() as program:
            program.trust_env = False
            return program.post(address, iter([whole.body[:9], whole.body[9:]]), headers=headers, timeout=90)

    quote = {"instrument": "S00000", "time": "2025-06-16T11:00:00+05:00", "bid": "1000.5", "ask": "1001.5"}
    batch = json.dumps({"quotes": [quote] * 9_999 + [{**quote, "bid": "low"}]}, indent=16).encode()
    assert len(batch) > 2.5 * 2**20
    answer = in_chunks("intraday/quotes/", data=batch, headers={"Content-Type": "application/json"})
    assert list(answer.json()["fields"]) == ["quotes.9999.bid"]

    book = as_xlsx([("date", "instrument", "price"), ("2005-03-01", "S00000", 7)])
    answer = in_chunks("imports/", data={"kind": "prices"}, files={"file": ("prices.xlsx", book)})
    previewed = Import.objects.filter(pk=answer.json()["id"], state="ready")
    assert wait_until(previewed.first, "the preview").new == 1
