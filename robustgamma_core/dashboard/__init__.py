"""The Streamlit shell, the visit with its studies, and the controls that pages share."""
