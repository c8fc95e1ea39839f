\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  +y + y[[0,_1]] + 3.25 f_a->b + 7 Constant
Subject To
 cap: - +y + 2 y[[0,_1]] + f_a->b <= 20
 a,: 3 +y + y[[0,_1]] + Rga, = 12
 hi0: +y <= 11
Lazy Constraints
 r11: - +y + f_a->b <= 10
Lazy Constraints 2
 r10: +y + y[[0,_1]] + 3 f_a->b = 3
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 y[[0,_1]] <= 7.5
 -3 <= f_a->b <= 9
 Rga, <= 14
 Constant = 1
End
