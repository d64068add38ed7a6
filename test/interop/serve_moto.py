"""Serves moto's S3 on loopback until its input closes."""

import logging
import sys
import threading

from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug.serving import make_server

app = create_backend_app("s3")
lock = threading.Lock()


def one_at_a_time(environ, start_response):
    # moto checks a condition and then writes, so it is atomic only when requests do not overlap.
    with lock:
        return list(app(environ, start_response))


logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = make_server("127.0.0.1", 0, one_at_a_time, threaded=True)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"http://127.0.0.1:{server.server_port}", file=sys.stderr, flush=True)
sys.stdin.read()
