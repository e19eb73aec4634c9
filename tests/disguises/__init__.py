"""Small programs with a known answer, disguised and sent through every method and every way in."""
