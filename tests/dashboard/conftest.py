import pytest


@pytest.fixture(autouse=True)
def _own_faults_are_raised(monkeypatch):
    monkeypatch.setenv("VOLTPLAN_DEBUG", "1")
