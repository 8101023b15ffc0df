"""Who can use the worker's pipe on Windows. .ci/platforms runs these under Wine."""

import ctypes
import os
import sys
import threading

import pytest

if sys.platform != "win32":
    pytest.skip("concerns Windows alone", allow_module_level=True)

from ctypes import wintypes

from common import connection, pipes
from common.installation import TexcoreError

from texcore.worker import pipes as listening

EVERYONE, GUESTS = "S-1-1-0", "S-1-5-32-546"


@pytest.fixture
def address(request):
    return pipes.address_of(f"texcore-test-{os.getpid()}-{request.node.name}")


def rules_of(handle):
    """The owner and the access list, as text."""
    security = ctypes.WinDLL("advapi32")
    descriptor = wintypes.LPVOID()
    text = wintypes.LPWSTR()
    assert security.GetSecurityInfo(wintypes.HANDLE(handle), 6, 5, *[None] * 4, ctypes.byref(descriptor)) == 0
    assert security.ConvertSecurityDescriptorToStringSecurityDescriptorW(descriptor, 1, 5, ctypes.byref(text), None)
    return text.value


def listen_with(rules, address, monkeypatch):
    def attributes(_):
        descriptor = wintypes.LPVOID()
        convert = ctypes.WinDLL("advapi32").ConvertStringSecurityDescriptorToSecurityDescriptorW
        assert convert(rules, 1, ctypes.byref(descriptor), None)
        return listening._SecurityAttributes(ctypes.sizeof(listening._SecurityAttributes), descriptor, False)

    monkeypatch.setattr(listening, "_only_for", attributes)
    return listening.PipeListener(address)


def test_it_is_for_this_user_on_this_computer(address, monkeypatch):
    modes = []
    create = listening._winapi.CreateNamedPipe
    monkeypatch.setattr(listening._winapi, "CreateNamedPipe", lambda *given: modes.append(given[2]) or create(*given))
    listener = listening.PipeListener(address)
    user = listening._this_user()
    threading.Thread(target=lambda: listener.accept().send_bytes(b"hello")).start()
    with pipes.connect(address) as client:
        rules = rules_of(client.fileno())
        assert client.recv_bytes() == b"hello"
    listener.close()
    assert rules.replace("D:P", "D:") == f"O:{user}D:(A;;FA;;;{user})"
    assert [mode & 8 for mode in modes] == [8, 8]  # PIPE_REJECT_REMOTE_CLIENTS, on every instance


def test_a_second_worker_does_not_get_the_name(address):
    first = listening.PipeListener(address)
    with pytest.raises(PermissionError):
        listening.PipeListener(address)
    first.close()


def test_a_pipe_that_someone_else_owns_is_refused_before_a_word_is_said(address, monkeypatch):
    try:
        listener = listen_with(f"O:{GUESTS}D:(A;;FA;;;{EVERYONE})", address, monkeypatch)
    except OSError:
        pytest.skip("this user may not give a pipe away")
    with pytest.raises(TexcoreError, match="belongs to another user"):
        connection._greeted(address)
    listener.close()
