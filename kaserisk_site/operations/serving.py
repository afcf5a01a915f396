"""Running the web server and, on a single machine, a worker and the schedule beside it."""

import logging
import multiprocessing
import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from django.conf import settings
from django.db import connections
from gunicorn.app.base import BaseApplication

from core.errors import InvalidInput, Refused
from core.i18n import msg
from kaserisk_site.celery import app
from kaserisk_site.operations.installation import make_home
from kaserisk_site.operations.metrics import share_counters
from kaserisk_site.operations.safety import require_safe_settings

logger = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
GRACE_SECONDS = 8  # then a job is cut off, and resumes after the next start
RESTART_PAUSE_SECONDS = 2


def serve(port: int = 8000, host: str = LOOPBACK, announce: Callable[[str], object] = print) -> None:
    """Serve until SIGINT or SIGTERM. `announce` is given the address once connections are accepted."""
    require_safe_settings(host)
    make_home()
    with _listen(host, port) as listener:
        services: dict[str, tuple[Any, ...]] = {"web server": (run_web, listener)}
        if not settings.REDIS_URL:
            services |= {"worker": (run_worker, settings.WORKER_PROCESSES), "schedule": (run_beat,)}
        connections.close_all()
        import_module("kaserisk_site.wsgi")  # once, for all the processes that are forked from this one
        address = settings.PUBLIC_URL or f"http://{LOOPBACK}:{listener.getsockname()[1]}"
        settings.SITE_URL = address
        _supervise(services, started=lambda: announce(f"{address}/"))


def run_web(listener: socket.socket) -> None:
    """Run gunicorn on a socket that is listening already."""
    counters = settings.KASERISK_HOME / "metrics" / f"{socket.gethostname()}-{listener.getsockname()[1]}"
    share_counters(counters)
    _WebServer(
        bind=f"fd://{listener.detach()}",
        workers=settings.WEB_PROCESSES,
        worker_class="gthread",
        threads=2 * settings.WEB_THREADS,  # as many again may be waiting for their turn to write
        preload_app=True,
        timeout=120,
        graceful_timeout=GRACE_SECONDS - 3,
        loglevel="warning",
        control_socket_disable=True,
    ).run()


def run_worker(processes: int) -> None:
    """Run a Celery worker."""
    make_home()
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", f"--concurrency={processes}", f"--hostname={os.getpid()}@%h", *quiet])


def run_beat() -> None:
    """Run the schedule. A second one does no harm, since due work is queued once."""
    make_home()
    app.start(["--quiet", "beat"])


class _WebServer(BaseApplication):
    def __init__(self, **options: object) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> object:
        from kaserisk_site.wsgi import application

        return application


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OverflowError:
        raise InvalidInput(msg("The port must be from 0 to 65535, not %(port)s.", port=port)) from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise Refused(
            msg(
                "Cannot listen on %(host)s:%(port)s: %(cause)s. Choose another with --port.",
                host=host,
                port=port,
                cause=cause,
            )
        ) from None


def _supervise(services: dict[str, tuple[Any, ...]], started: Callable[[], object]) -> None:
    """Keep each service running in a process of its own, until told to stop."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: stopping.set())
    running = {name: _start(*service) for name, service in services.items()}
    try:
        started()
        while not stopping.is_set():
            wait([process.sentinel for process in running.values()], timeout=0.2)
            for name, process in running.items():
                if not process.is_alive() and not stopping.wait(RESTART_PAUSE_SECONDS):
                    logger.error("The %s stopped with code %s and is started again.", name, process.exitcode)
                    _signal_group(process, signal.SIGKILL)
                    running[name] = _start(*services[name])
    finally:
        _stop(list(running.values()))


def _start(*service: Any) -> BaseProcess:
    process = multiprocessing.get_context("fork").Process(target=_run_service, args=service)
    process.start()
    return process


def _stop(processes: list[BaseProcess]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for process in processes:
        while process.is_alive() and time.monotonic() < deadline:
            time.sleep(0.05)
        _signal_group(process, signal.SIGKILL)
        process.kill()
        process.join()


def _signal_group(process: BaseProcess, number: int) -> None:
    with suppress(ProcessLookupError):
        if process.pid:
            os.killpg(process.pid, number)


def _run_service(target: Callable[..., None], *arguments: Any) -> None:
    os.setpgrp()  # so that its own children can be stopped with it
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # though no longer in the foreground, it may log
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_die_with_supervisor, daemon=True).start()
    target(*arguments)


def _die_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.killpg(os.getpid(), signal.SIGKILL)
