\ Model my model
\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  - 2 #1 - f_a->b + bounds + 3.25 obj + 3.25 inf
Subject To
 r10: #1 + bounds + 3 obj + inf <= 10
 lo0: #1 >= -8
 lo1: f_a->b >= -8
Lazy Constraints 3
 r11: #1 + 0.5 f_a->b + inf <= 10
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -infinity <= #1 <= 7.5
 -infinity <= f_a->b <= 9
 1 <= bounds <= 9
 obj <= 4
 -3 <= inf <= 4
End
