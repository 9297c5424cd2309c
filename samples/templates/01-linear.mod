# Linear program with sets and data
# Sets, parameters and sums in AMPL's language, with the data below.

set PRODUCT;
set RESOURCE;

param profit {PRODUCT};
param available {RESOURCE} >= 0;
param uses {RESOURCE, PRODUCT} >= 0;

var make {PRODUCT} >= 0;                 # `integer` makes them whole

maximize total: sum {p in PRODUCT} profit[p]*make[p];

subject to stock {r in RESOURCE}:
  sum {p in PRODUCT} uses[r,p]*make[p] <= available[r];

data;                                    # or move the rest to NAME.dat

param: PRODUCT: profit :=  chairs 45  tables 80 ;
param: RESOURCE: available :=  wood 400  hours 450 ;

param uses:  chairs  tables :=
  wood          5      20
  hours        10      15 ;
