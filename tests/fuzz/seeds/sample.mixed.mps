NAME mixed
ROWS
 N cost
 G need
 L ball
COLUMNS
 s cost 3 need 1
 k cost 1 need 1
 y cost -1
RHS
 rhs need 2.5 ball 1
BOUNDS
 LO bnd s 1
 SC bnd s 4
 LO bnd k 2
 SI bnd k 5
QUADOBJ
 s s 2
QCMATRIX ball
 y y 1
 s y 0.5
 y s 0.5
 s s 1
ENDATA
