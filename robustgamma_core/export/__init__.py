"""Results to files. No Streamlit."""
