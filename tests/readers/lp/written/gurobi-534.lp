\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  - 2 c2 + x<=y + 1
Subject To
 r10: 0.5 x/3 + 1 + B-2 + Rgr10 = 12
 r11: - c2 - x<=y + 1 <= 10
 hi1: x<=y <= 11
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -3 <= c2 <= 9
 x/3 <= 9
 1 <= 9
 -3 <= B-2 <= 4
 Rgr10 <= 14
End
