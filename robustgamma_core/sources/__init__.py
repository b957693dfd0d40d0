"""Bytes to series: readers, bundled and downloaded data, boundaries."""
