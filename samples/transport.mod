# Data in a .dat file: ship flour at least cost
#
# transport.dat has the same name, so it is read with this model. After
# Alt-1, N lists the indexed names, and Enter shows `send` as a table.

set MILL;
set BAKERY;

param supply {MILL} >= 0;                # tonnes a week
param demand {BAKERY} >= 0;
param freight {MILL, BAKERY} >= 0;       # for a tonne

check: sum {m in MILL} supply[m] >= sum {b in BAKERY} demand[b];

var send {MILL, BAKERY} >= 0;

minimize cost: sum {m in MILL, b in BAKERY} freight[m,b]*send[m,b];

subject to capacity {m in MILL}:
  sum {b in BAKERY} send[m,b] <= supply[m];
subject to order {b in BAKERY}: sum {m in MILL} send[m,b] = demand[b];
