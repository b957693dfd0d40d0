"""Maps of many series' results, which draw with no network."""
