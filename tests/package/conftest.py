"""Tests of the installed package."""

import subprocess
import sys

import koopnet
import pytest


@pytest.fixture(scope="session")
def generated():
    return koopnet.generate("kuramoto", nodes=8, seed=3)


@pytest.fixture(scope="session")
def result(generated):
    return koopnet.infer(generated.data, truth=generated.truth)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        done = subprocess.run(
            [sys.executable, "-m", "koopnet", *line.split()], capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done

    return run
