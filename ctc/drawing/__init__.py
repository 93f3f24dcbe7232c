"""Drawing a railway in two dimensions. Points are complex numbers: x + yj, with y upward."""
