Minimize
 obj: - 2 x + [ 2 x^2 + 2 y^2 + 2 z^2 ] / 2 + 1
Subject To
 total: x + 2 y + 3 z = 12
 share: 4 s - x = 0
General
 x y z
End
