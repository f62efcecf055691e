"""PostgreSQL, Redis and nginx from Debian's packages, each started by the tests on a free loopback port."""

import atexit
import itertools
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

ENABLED = os.environ.get("WAKEMARK_TEST_SERVICES") == "1"
DEPLOY = Path(__file__).parents[1] / "deploy"


def wait_for(condition, timeout_s=120, every_s=0.2):
    """The first true result of ``condition``. The limit only stops a hung test; it measures nothing."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(every_s)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def program(name, package):
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: -float(path.parent.name))
    found = shutil.which(name, path=os.pathsep.join(map(str, [*versions, "/usr/sbin", "/usr/bin", os.environ["PATH"]])))
    assert found, f"{name} is missing. Install it with: apt-get install {package}"
    return found


class Service:
    """A server with a folder of its own. PostgreSQL refuses to run as root, so under root all run as nobody."""

    STOP = signal.SIGTERM

    def __init__(self):
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix=f"wakemark-{type(self).__name__.lower()}-"))
        self.log = self.folder / "output.log"
        self.process = None
        self.where = {"cwd": self.folder}
        if os.geteuid() == 0:
            import pwd

            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.where |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        atexit.register(self.remove)

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.remove()

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self.command(), stdout=log, stderr=log, **self.where)

        def ready():
            assert self.process.poll() is None, self.log.read_text()
            return self.answers()

        wait_for(ready, every_s=0.05)
        return self

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self, how=None):
        if self.process:
            self.process.send_signal(how or self.STOP)
            self.process.wait(timeout=60)

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


class Postgres(Service):
    STOP = signal.SIGQUIT  # At once and with no checkpoint, so the next start recovers as after a crash.

    def __init__(self, fsync=False):
        super().__init__()
        self.fsync, self.numbers = fsync, itertools.count(1)
        initdb = [program("initdb", "postgresql"), "-D", "data", "-U", "wakemark", "-A", "trust", "--no-sync"]
        # Sorting by a language's rules, as a lab's own database would, and unlike SQLite.
        locale = ["-E", "UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-GB"]
        subprocess.run([*initdb, *locale], check=True, stdout=subprocess.DEVNULL, **self.where)

    def command(self):
        listen = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        return [program("postgres", "postgresql"), "-D", "data", *listen, "-c", f"fsync={self.fsync}"]

    def url(self, name="postgres"):
        return f"postgres://wakemark@127.0.0.1:{self.port}/{name}"

    def answers(self):
        return subprocess.call([program("pg_isready", "postgresql"), "-q", "-d", self.url()]) == 0

    def new_url(self):
        """Of an empty database."""
        import psycopg

        name = f"wakemark_{next(self.numbers)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


class Redis(Service):
    """It saves nothing, so a restart wipes its queues."""

    STOP = signal.SIGKILL

    def __init__(self):
        super().__init__()
        self.numbers = itertools.count()

    def command(self):
        listen = ["--bind", "127.0.0.1", "--port", str(self.port)]
        return [program("redis-server", "redis-server"), *listen, "--save", "", "--databases", "1000"]

    def new_url(self):
        return f"redis://127.0.0.1:{self.port}/{next(self.numbers)}"


class Nginx(Service):
    """``deploy/nginx.conf`` with only its ports, name and paths changed, and a certificate of its own."""

    def __init__(self):
        super().__init__()
        self.plain_port, self.web_ports = free_port(), []
        self.url = f"https://localhost:{self.port}"
        self.certificate = self.folder / "fullchain.pem"
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key.pem"]
        name = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
        command = [program("openssl", "openssl"), "req", "-x509", *key, *name, "-out", self.certificate]
        subprocess.run(command, check=True, capture_output=True, **self.where)

    def command(self):
        first, second = self.web_ports
        changes = {
            "listen 80;": f"listen 127.0.0.1:{self.plain_port};",
            "listen 443 ": f"listen 127.0.0.1:{self.port} ",
            ":8001;": f":{first};",
            ":8002;": f":{second};",
            "https://wakemark.example.org": self.url,
            "wakemark.example.org": "localhost",
            "/etc/ssl/wakemark": str(self.folder),
            "/var/log/nginx": str(self.folder),
        }
        site = re.sub("|".join(map(re.escape, changes)), lambda m: changes[m[0]], (DEPLOY / "nginx.conf").read_text())
        spools = "".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        whole = f"daemon off; pid nginx.pid; events {{}} http {{ access_log off; {spools}\n{site} }}"
        (self.folder / "nginx.conf").write_text(whole)
        (self.folder / "nginx.conf").chmod(0o644)
        return [program("nginx", "nginx"), "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]


@cache
def postgres():
    """The one that this process's tests share."""
    return Postgres().start()


@cache
def redis():
    return Redis().start()


def environment():
    """An empty database and broker for one installation: on the services in their pass, otherwise embedded."""
    if ENABLED:
        return {"DATABASE_URL": postgres().new_url(), "CELERY_BROKER_URL": redis().new_url()}
    return {"DATABASE_URL": "", "CELERY_BROKER_URL": ""}


def outside_environment():
    """This process's variables, less any that would point a test at somebody's real installation."""
    ours = ("WAKEMARK_URL", "WAKEMARK_PROXY", "WAKEMARK_HOSTS", "DATABASE_URL", "CELERY_BROKER_URL")
    return {name: value for name, value in os.environ.items() if name not in ours}
