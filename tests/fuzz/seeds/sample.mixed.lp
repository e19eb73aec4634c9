Minimize
 cost: 3 s + k - y + [ 2 s^2 ] / 2
Subject To
 need: s + k >= 2.5
 ball: [ y^2 + s * y + s^2 ] <= 1
Bounds
 1 <= s <= 4
 2 <= k <= 5
Semi-Continuous
 s k
General
 k
End
