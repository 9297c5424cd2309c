# Binary variables: the most useful rucksack

set ITEM;

param weight {ITEM} > 0;                 # kg
param use {ITEM} > 0;                    # points
param capacity > 0;

var take {ITEM} binary;

maximize usefulness: sum {i in ITEM} use[i]*take[i];

subject to load: sum {i in ITEM} weight[i]*take[i] <= capacity;
subject to stove_needs_fuel: take['stove'] <= take['fuel'];

data;

param capacity := 7.5;

param: ITEM:  weight  use :=
  tent          2.6    70
  blanket       1.4    45
  stove         0.8    40
  fuel          0.7     5
  water         2.0    62
  food          1.7    55
  camera        0.9    21
  book          0.4     8
  raincoat      0.5    27 ;
