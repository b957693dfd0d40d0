"""How stored numbers become the rain of each time step. Tables, grids and pandas objects all follow these rules."""
