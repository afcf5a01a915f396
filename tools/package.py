"""Installs the last commit as a user would, and tries it outside the checkout: `python -m tools.package`.

pip builds the wheel from `git+file://`. Only the dependencies come from the present environment. It then
builds the whole demo, visits pages, replays every run and verifies the trail.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VISIT = """
import kaserisk_site
from django.test import Client

assert "installed" in kaserisk_site.__file__, kaserisk_site.__file__
client = Client(headers={"host": "localhost", "accept-language": "kk"})
for address in ("/", "/accounts/login/", "/static/app.css", "/static/plotly/plotly.min.js"):
    assert client.get(address).status_code == 200, address
page = client.get("/parameters/").content.decode()
assert 'lang="kk"' in page and "Risk parameters" not in page, "the page is not in Kazakh"
print("The installed package serves its pages, static files and translations.")
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        installed = Path(folder, "installed")
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(installed)]
        subprocess.run([*pip, f"git+{ROOT.as_uri()}"], check=True)
        environment = os.environ | {"PYTHONPATH": str(installed), "KASERISK_HOME": str(Path(folder, "home"))}
        for arguments in (
            ["demo", "--no-serve"],
            ["shell", "--no-imports", "--command", VISIT],
            ["replay", "all"],
            ["verify"],
        ):
            subprocess.run(
                [installed / "bin" / "kaserisk", *arguments], cwd=folder, env=environment, check=True
            )


if __name__ == "__main__":
    main()
