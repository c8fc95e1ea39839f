\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  v10 - 2 v12 + v13 + v14 + 7 Constant
Subject To
 R0: 0.5 v11 + 2 v12 + v13 = 3
 lo0: v10 >= -8
 lo4: v14 >= -8
 hi4: v14 <= 11
Lazy Constraints 2
 cap: 2 v10 - v14 = 3
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -infinity <= v10 <= 4
 v11 <= 4
 v12 <= 4
 v13 <= 9
 v14 free
 Constant = 1
End
