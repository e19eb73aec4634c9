# Status = optimal
# Objective value = -92
x 4
y 0
z 2
