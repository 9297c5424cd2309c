# A script that solves in a loop: risk against return
#
# Each solve starts from the one before. The table appears in the output
# pane, and the page R of the results lists every solve.

set ASSET;

param mean {ASSET};                      # of a year's return, in %
param covariance {ASSET, ASSET};
param target;

var share {ASSET} >= 0;

minimize variance:
  sum {a in ASSET, b in ASSET} covariance[a,b]*share[a]*share[b];

subject to budget: sum {a in ASSET} share[a] = 1;
subject to yield: sum {a in ASSET} mean[a]*share[a] >= target;

data;

param: ASSET: mean :=  bonds 3  property 5.5  shares 8  gold 4 ;

param covariance:  bonds  property  shares  gold :=
  bonds              16       6        4      2
  property            6     100       70      5
  shares              4      70      256    -20
  gold                2       5      -20    196 ;

model;

set TARGET := 4 .. 7;
param risk {TARGET};
param mix {TARGET, ASSET};

for {t in TARGET} {
  let target := t;
  solve;
  let risk[t] := sqrt(variance);
  let {a in ASSET} mix[t,a] := round(share[a], 3);
}

display risk, mix;
