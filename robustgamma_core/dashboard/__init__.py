"""The Streamlit shell, the shared choice, and widgets that pages share."""
