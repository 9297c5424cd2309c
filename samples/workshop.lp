\ A linear program in the LP format: a workshop's plan
\
\ After Alt-1, the page S shows what each product must earn to be worth
\ making, and the page B what one more hour or board would bring.
\ For whole pieces only, take the backslashes from the General section.

Maximize
 profit: 45 chairs + 80 tables + 110 desks + 20 shelves

Subject To
 boards:    5 chairs + 20 tables + 24 desks + 6 shelves <= 410
 sawing:    1 chairs +  2 tables +  3 desks + 1 shelves <= 70
 assembly:  3 chairs +  3 tables +  5 desks + 1 shelves <= 125
 seating:     chairs -  2 tables >= 0

Bounds
 desks <= 8
 shelves >= 2

\General
\ chairs tables desks shelves

End
