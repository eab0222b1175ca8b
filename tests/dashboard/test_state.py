from pathlib import Path

from streamlit.testing.v1 import AppTest

import dashboard


def redrawn_while_a_click_waits():
    import streamlit as st
    from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

    from dashboard import state

    run, pages = get_script_run_ctx(), st.session_state.setdefault("pages", [])
    pages.append(run.pages_manager.intended_page_script_hash)
    if len(pages) == 1:
        run.script_requests.request_rerun(RerunData(page_script_hash="clicked"))
        state.redraw()


def test_a_redraw_keeps_a_click_on_another_page():
    assert (
        AppTest.from_function(redrawn_while_a_click_waits).run(timeout=60).session_state["pages"][-1]
        == "clicked"
    )


def test_no_page_uses_the_rerun_that_loses_it():
    files = Path(dashboard.__file__).parent.rglob("*.py")
    assert not [file.name for file in files if "st.rerun(" in file.read_text(encoding="utf-8")]
