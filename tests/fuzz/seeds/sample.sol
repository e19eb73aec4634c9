objective value: 3
# remark
x 1 (obj:1)
y 2.0
