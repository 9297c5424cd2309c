# A grid of variables: a soap film on a bent wire
#
# The wire lies on Scherk's surface, which the film must therefore
# follow. After Alt-1, press N, and then M for a map of z or H for its
# hills.

param n := 30;                           # cells along a side
param half := 1.2;                       # of a side
param h := 2*half/n;

set SIDE := 0..n;
set EDGE := {i in SIDE, j in SIDE: i = 0 or i = n or j = 0 or j = n};

param at {i in SIDE} := i*h - half;

var z {SIDE, SIDE};

# Each cell is cut into two triangles.
minimize area: h/2*sum {i in 1..n, j in 1..n} (
  sqrt(h^2 + (z[i,j] - z[i-1,j])^2 + (z[i,j] - z[i,j-1])^2) +
  sqrt(h^2 + (z[i-1,j-1] - z[i-1,j])^2 + (z[i-1,j-1] - z[i,j-1])^2));

subject to wire {(i,j) in EDGE}: z[i,j] = log(cos(at[j])/cos(at[i]));
