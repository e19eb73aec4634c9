# Status = optimal
# Objective value = 9
x 2
y 2
z 2
s 0.5
