* A comment
NAME          sample
OBJSENSE
    MAX
ROWS
 N  obj
 L  c1
 E  c2
COLUMNS
    M         'MARKER'                 'INTORG'
    x         obj                0.1   c1                   1
    x         c2                   1
    y         obj                 -1   c1                   2
    y         c2                  -1
    M         'MARKER'                 'INTEND'
RHS
    rhs       c1                   9   c2                   1
    rhs       obj                 -7
BOUNDS
 LO bnd       x                   -3
 UP bnd       x                    5
 FR bnd       y
QUADOBJ
    x         x                   -4
    x         y                    1
ENDATA
