# A linear program: the cheapest diet for a day's needs
#
# The model comes first and its data after `data;`. Press Alt-1 to solve
# it, and then N and Enter to see what to buy.

set FOOD;
set NUTRIENT;

param price {FOOD} > 0;                  # of 100 g
param most {FOOD} > 0;                   # that one would eat, in 100 g
param content {FOOD, NUTRIENT} >= 0;     # of 100 g
param need {NUTRIENT} >= 0;
param limit {n in NUTRIENT} >= need[n], default Infinity;

var buy {f in FOOD} >= 0, <= most[f];

minimize cost: sum {f in FOOD} price[f]*buy[f];

subject to intake {n in NUTRIENT}:
  need[n] <= sum {f in FOOD} content[f,n]*buy[f] <= limit[n];

data;

param: NUTRIENT:  need  limit :=
  energy          2100   2500     # kcal
  protein           60      .     # g
  fat               50     80     # g
  calcium          900      .     # mg
  vitamin_c         80      . ;   # mg

param: FOOD:  price  most :=
  oats         0.20    2
  bread        0.30    3
  lentils      0.35    1.5
  milk         0.11    6
  eggs         0.55    2
  potatoes     0.12    6
  cabbage      0.15    3
  peanuts      0.70    1 ;

param content:  energy  protein  fat  calcium  vitamin_c :=
  oats             380     13     7      50        0
  bread            250      9     3      60        0
  lentils          340     25     1      45        2
  milk              62      3.3   3.5   120        0
  eggs             145     12.5  10      55        0
  potatoes          75      2     0      10       15
  cabbage           25      1.3   0      40       36
  peanuts          570     26    49      90        0 ;
