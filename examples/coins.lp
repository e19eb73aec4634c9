\ Pay 2,345 cents in coins of 5, 10, 25 and 50, with counts close to 30, 40, 20 and 15.
\ The objective is the sum of the four squared differences, multiplied out.
Minimize
 distance: - 60 fives - 80 tens - 40 quarters - 30 halves
   + [ 2 fives^2 + 2 tens^2 + 2 quarters^2 + 2 halves^2 ] / 2 + 3125
Subject To
 amount: 5 fives + 10 tens + 25 quarters + 50 halves = 2345
 purse: fives + tens + quarters + halves <= 110
General
 fives tens quarters halves
End
