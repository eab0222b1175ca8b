"""The dashboard's pages, and what stands above each of them."""

import streamlit as st

from dashboard import look, state
from dashboard.views import day, header, plan

st.set_page_config(page_title="Voltplan", page_icon=look.ICON, layout="wide")
look.apply()

day_page = st.Page(day.show, title="Day", url_path="day", default=True)
plan_page = st.Page(plan.show, title="Plan", url_path="plan")
page = st.navigation([day_page, plan_page], position="top")

header.show(state.workspace(), plan_page)
page.run()
