import pytest


@pytest.fixture(autouse=True)
def _own_faults_are_raised(monkeypatch):
    monkeypatch.setenv("VOLTPLAN_DEBUG", "1")


@pytest.fixture(autouse=True)
def _no_search_for_components(monkeypatch):
    """Every AppTest would read all installed packages for a kind of component that we do not use."""
    scan = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
    monkeypatch.setattr(scan, lambda *_, **__: [])
