\ Model my model
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  - 2 A-1 - a; + max + 3.25 ENDATA + 2 Subject_To
Subject To
 r10: 2 A-1 + 3 a; - ENDATA + 2 Subject_To <= 20
 r11: a; + max + 3 ENDATA + Subject_To <= 10
 r12: A-1 - a; + max + ENDATA + 2 Subject_To + Rgr12 = 12
 hi2: max <= 11
 lo3: ENDATA >= -8
Lazy Constraints 3
 lo4: Subject_To >= -8
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 1 <= A-1 <= 7.5
 -3 <= a; <= 7.5
 -infinity <= ENDATA <= 4
 -infinity <= Subject_To <= 9
 Rgr12 <= 14
End
