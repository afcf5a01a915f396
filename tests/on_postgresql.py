"""Runs a command with DATABASE_URL set to a throw-away PostgreSQL cluster.

python -m tests.on_postgresql make test
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.servers import Postgres

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        server = Postgres(Path(folder))
        try:
            sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"DATABASE_URL": server.url()}))
        finally:
            server.remove()
