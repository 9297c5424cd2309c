# A nonlinear model: the shape of a hanging chain
#
# After Alt-1, press N, choose y, and press G. W then draws it against
# x.

param n := 40;                           # links
param length := 3;
param span := 2;                         # between the two hooks

set JOINT := 0..n;

var x {j in JOINT} := span*j/n;
var y {j in JOINT} := -sin(3.14159*j/n);

# A link's weight acts at its middle.
minimize energy: sum {j in 1..n} (length/n)*(y[j-1] + y[j])/2;

subject to link {j in 1..n}:
  (x[j] - x[j-1])^2 + (y[j] - y[j-1])^2 = (length/n)^2;

subject to left_x: x[0] = 0;
subject to left_y: y[0] = 0;
subject to right_x: x[n] = span;
subject to right_y: y[n] = 0;
