# Script that solves several times
# Commands change a parameter, solve again and print what they find.

param budget;

var x >= 0.01, := 1;
var y >= 0.01, := 1;

maximize utility: log(x) + 2*log(y);

subject to spend: 2*x + 3*y <= budget;

for {b in 10 .. 40 by 10} {
  let budget := b;
  solve;
  printf "budget %g: x = %.3f, y = %.3f, price = %.4f\n",
    b, x, y, spend.dual;
}
