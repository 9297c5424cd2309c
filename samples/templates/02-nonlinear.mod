# Nonlinear program
# Named variables with bounds and starts, an objective and constraints.

param volume := 330;                     # of a can, in cm^3
param pi := 4*atan(1);

var radius >= 0.1, := 2;                 # := gives the start
var height >= 0.1, := 10;

minimize metal: 2*pi*radius^2 + 2*pi*radius*height;

subject to holds: pi*radius^2*height >= volume;
subject to fits_a_hand: radius <= 3.3;
