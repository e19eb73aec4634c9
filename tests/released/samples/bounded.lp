Minimize
 obj: - 30 x - 17 y - 12 z + [ 6 x^2 + 4 x*y + 4 y^2 + 2 y*z + 2 z^2 ] / 2
Subject To
 load: 5 x + 7 y + 4 z <= 29
Bounds
 x <= 9
General
 x y z
End
