# Plan over time
# Variables for each period, and a balance that links the periods.

param weeks := 26;
set WEEK := 1..weeks;

param demand {t in WEEK} := 100 + 40*sin(t/4);

var make {WEEK} >= 0, <= 130;
var stock {WEEK} >= 0;

minimize cost: sum {t in WEEK} (0.05*make[t]^2 + 0.2*stock[t]);

subject to balance {t in WEEK}:
  stock[t] = (if t = 1 then 50 else stock[t-1]) + make[t] - demand[t];
