\ Model my model
\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  2 [a] + x2 + 3.25 End + 2b + 2 obj
Subject To
 r10: [a] + 2b <= 20
 a,: 3 [a] + x2 - End - obj >= -5
 a>b: 3 [a] + 0.5 x2 + 0.5 2b + obj + Rga>b = 12
 r13: - x2 + 2 End + 0.5 2b + Rgr13 = 12
Lazy Constraints 2
 hi4: obj <= 11
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 1 <= [a] <= 4
 -3 <= x2 <= 7.5
 -3 <= End <= 4
 1 <= 2b <= 9
 obj >= 1
 Rga>b <= 14
 Rgr13 <= 14
End
