"""Results to files, and saved analyses back. No Streamlit."""

from robustgamma_core.export.output import write_results
from robustgamma_core.study.opening import load_analysis

__all__ = ["load_analysis", "write_results"]
