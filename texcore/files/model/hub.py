"""Downloading a file with Hugging Face's client, which retries, resumes, and heeds its own environment variables."""

import ast
import os
import re
import ssl
import subprocess
import sys
from contextlib import suppress
from functools import partial
from typing import IO, Any, BinaryIO, cast

import certifi
import httpx2
import huggingface_hub
import truststore
from huggingface_hub import constants
from huggingface_hub.file_download import http_get
from huggingface_hub.utils import build_hf_headers, logging
from tqdm import tqdm

from ...runtime import progress
from ...runtime.errors import InputError

_HUB = "https://huggingface.co"
_ROOT_VARIABLES = ("PIP_CERT", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_PASSING_FAULTS = (500, 502, 503, 504)


def address_of(repository: str, revision: str, name: str) -> str:
    endpoint = os.environ.get("HF_ENDPOINT") or _HUB  # the client would take an empty one for an address
    return huggingface_hub.hf_hub_url(repository, name, revision=revision, endpoint=endpoint.rstrip("/"))


def download(address: str, stream: IO[bytes], size: int) -> None:
    """Download a file into `stream`. `hf_hub_download` would keep files of its own, and refuse a plain mirror."""
    if huggingface_hub.is_offline_mode():
        raise InputError(f"cannot download {address}: offline mode is on. Unset HF_HUB_OFFLINE to allow it.")
    constants.HF_HUB_DISABLE_TELEMETRY = True
    logging.set_verbosity_error()  # or it prints several lines for each try
    hooks = {"response": [_break_on_passing_fault]}
    client = partial(httpx2.Client, verify=_trust(), follow_redirects=True, event_hooks=hooks)
    huggingface_hub.set_client_factory(client)
    try:
        headers = build_hf_headers()
        http_get(address, cast(BinaryIO, stream), headers=headers, expected_size=size, tqdm_class=_Reporter)
    except Exception as error:  # a bad proxy or address raises errors of many types
        if isinstance(error, OSError) and error.errno:  # the disk's; the client wraps those of the network
            raise
        raise InputError(f"cannot download {address}: {_cause(error)}.") from error


def _break_on_passing_fault(response: httpx2.Response) -> None:
    """Report a server's passing fault as a broken connection, after which the client tries again."""
    if response.status_code in _PASSING_FAULTS:
        raise httpx2.ReadError(_status(response))


def _status(response: httpx2.Response) -> str:
    return f"the server answered {response.status_code} {response.reason_phrase}"


def _cause(error: Exception) -> str:
    if response := getattr(error, "response", None):
        return _status(response)
    if isinstance(error, OSError):  # the client's check of the size
        return "what arrived has the wrong size"
    return str(error).partition("\n")[0].rstrip(".") or type(error).__name__


class _Reporter(tqdm):
    """Passes the client's progress on, and draws nothing."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"disable": True})

    def update(self, n: int = 1) -> None:
        self.n += n
        if self.n > self.total:
            raise InputError("what arrived has the wrong size")
        progress.report(self.n / self.total)


def _trust() -> ssl.SSLContext:
    """Return a context with pip's roots. The client's own is strict from Python 3.13, and refuses many proxies'."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    for path in filter(None, (certifi.where(), *map(os.environ.get, _ROOT_VARIABLES), *_roots_in_pips_settings())):
        with suppress(OSError):  # a setting that is out of date must not stop a download that does not need it
            context.load_verify_locations(**{"capath" if os.path.isdir(path) else "cafile": path})
    return context


def _roots_in_pips_settings() -> list[str]:
    """Return the paths of the certificates in pip's settings. There are none if this Python has no pip."""
    command = [sys.executable, "-I", "-X", "utf8", "-m", "pip", "config", "list"]
    variables = os.environ | {"PIP_USER": "0", "PIP_QUIET": "0"}  # either would hide settings
    listed = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", env=variables)
    values = re.findall(r"^\w+\.cert=(.+)$", listed.stdout, re.MULTILINE)
    return [os.path.expanduser(ast.literal_eval(value)) for value in values]
