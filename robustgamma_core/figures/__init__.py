"""Results to Plotly figures and folium maps. No Streamlit."""
