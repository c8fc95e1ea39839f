\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  - v10 + a\b - v13 + 3.25 v14 + 7 Constant
Subject To
 <=: - a\b + Rg<= = 12
 x/3: 3 v10 + 0.5 a\b + 0.5 v12 + 2 v13 + v14 + Rgx/3 = 12
 a_b: 3 v10 + 0.5 a\b - v12 + v13 + 2 v14 <= 10
 r13: v10 - a\b + v12 - v13 + 3 v14 + Rgr13 = 12
 hi1: a\b <= 11
 lo3: v13 >= -8
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -3 <= v10 <= 7.5
 v12 <= 4
 -infinity <= v13 <= 9
 1 <= v14 <= 7.5
 Rg<= <= 14
 Rgx/3 <= 14
 Rgr13 <= 14
 Constant = 1
End
