g3 1 1 0	# problem unknown
 5 2 1 1 1 	# vars, constraints, objectives, ranges, eqns
 0 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 0 4 0 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 0 0 0 3 	# discrete variables: binary, integer, nonlinear (b,c,o)
 7 5 	# nonzeros in Jacobian, obj. gradient
 0 0	# max name lengths: constraints, variables
 0 0 0 0 1	# common exprs: b,c,o,c1,o1
C0
n0
C1
n0
V5 0 3
o5
o0
v1
o2
n-1
v0
n2
O0 1
o0
o0
o43
o0
v1
n3
o16
o54
4
o2
n0.5
v5
o44
o15
o54
3
v1
v2
n-3
o3
n1
o0
v2
n3
o5
o0
v3
n-1
n4
n5
x0
r
4 0.0
0 -1 1
b
2 0.5
0 -2 4
0 -2 4
0 -2 4
0 0 1
k4
1
2
4
6
J0 4
0 1
1 -0.3333333333333333
2 -0.3333333333333333
3 -0.3333333333333333
J1 3
2 1
3 -1
4 2
G0 5
0 0
1 0
2 0
3 -0.14285714285714285
4 3
