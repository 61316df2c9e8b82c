"""Long work leaves Python alive."""

import multiprocessing
import signal
import subprocess
import sys
import threading

import koopnet

LONG_JOB = """
import koopnet
try:
    koopnet.infer(generate={"system": "polynomial", "nodes": 3000, "pairs": 2000}, progress=True)
except KeyboardInterrupt:
    print("interrupted", len(koopnet.generate("kuramoto", nodes=3).data) > 0)
"""


def test_progress_is_shown_and_ctrl_c_is_honoured():
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", LONG_JOB], preexec_fn=listen, text=True, **pipes) as job:
        assert "generating" in job.stderr.read(20)
        job.send_signal(signal.SIGINT)
        assert job.communicate()[0] == "interrupted True\n"


def test_other_threads_run_meanwhile(generated):
    # With no switching by time, this thread runs again only if the other lets go of the interpreter.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    is_inside = threading.Event()
    calls = []

    def profile(frame, event, function):
        if event.startswith("c_") and function.__name__ == "infer":
            calls.append(event)
            is_inside.set()

    def work():
        sys.setprofile(profile)
        koopnet.infer(generated.data)

    thread = threading.Thread(target=work)
    try:
        thread.start()
        is_inside.wait()
        assert calls == ["c_call"]
    finally:
        thread.join()
        sys.setswitchinterval(interval)


def test_forked_workers_infer_and_return_results(generated, result):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(koopnet.infer, [generated.data]).edges.equals(result.edges)


def test_the_command_reports_bad_input_by_its_status(command):
    assert "cannot read" in command("infer absent.csv", status=2).stderr
    assert koopnet.__version__ in command("--version").stdout
