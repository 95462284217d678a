import os
import signal
import subprocess
import sys
from importlib import import_module

import pytest

from stormpeak.messages import InputError
from stormpeak.second_process import aside, second_process

WORK = """
import os
from stormpeak.messages import InputError
from stormpeak.spelling import option

def counted(progress):
    print("This must not spoil the reply.", flush=True)
    for step in range(3):
        progress("Counting", step, 2)
    return os.getpid(), option("--peaks")

def refused():
    raise InputError("No.")

def deadly(parent):
    return "done" if os.getpid() == parent else os._exit(1)
"""


@pytest.fixture
def work(tmp_path, monkeypatch):
    (tmp_path / "aside_work.py").write_text(WORK)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "aside_work", raising=False)
    monkeypatch.setattr("stormpeak.second_process.usable_cores", lambda: 2)
    return import_module("aside_work")


def test_work_is_done_elsewhere_and_reports_its_progress(work):
    steps = []
    with second_process():
        process, flag = aside(work.counted, progress=lambda *step: steps.append(step))()
    assert process != os.getpid() and flag == "--peaks"
    assert steps == [("Counting", step, 2) for step in range(3)]
    assert aside(os.getpid)() == os.getpid()


def test_an_error_is_raised_here_and_the_process_lives_on(work):
    with second_process():
        with pytest.raises(InputError, match="No"):
            aside(work.refused)()
        assert aside(os.getpid)() != os.getpid()


def test_work_is_done_here_if_it_cannot_be_done_there(work, monkeypatch):
    with second_process():
        assert aside(lambda: os.getpid())() == os.getpid()
        assert aside(work.deadly, os.getpid())() == "done"
        assert aside(os.getpid)() == os.getpid()
    monkeypatch.setattr(sys, "executable", "no-such-python")
    with second_process():
        assert aside(os.getpid)() == os.getpid()


def test_one_core_gets_no_second_process():
    with second_process():
        assert aside(os.getpid)() == os.getpid()


@pytest.mark.skipif(sys.platform == "win32", reason="it has no signal 0")
def test_an_interruption_ends_the_process_in_the_middle_of_its_work(work):
    with pytest.raises(KeyboardInterrupt), second_process():
        process = aside(os.getpid)()
        aside(signal.pause)
        raise KeyboardInterrupt
    with pytest.raises(ProcessLookupError):
        os.kill(process, 0)


def test_the_process_ends_when_its_input_closes():
    command = [sys.executable, "-c", "from stormpeak.second_process import serve; serve()"]
    assert subprocess.run(command, input=b"", timeout=60, check=False).returncode == 0
