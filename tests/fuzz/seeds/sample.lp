\ A comment
Maximize
 obj: 0.1 x - y + [ - 4 x^2 + 2 x * y ] / 2 + 7
Subject To
 c1: x + 2 y <= 9
 c2: x - y = 1
Bounds
 -3 <= x <= 5
 y free
General
 x y
End
