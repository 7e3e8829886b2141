"""The cgmviz app. Start it with `cgmviz` or `streamlit run app.py`."""

from cgmviz.ui.navigation import navigation

navigation().run()
