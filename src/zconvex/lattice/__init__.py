"""Integer kernels, Graver and Hilbert bases, and linear systems. Knows no objective."""
