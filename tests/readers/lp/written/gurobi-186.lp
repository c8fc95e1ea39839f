\ Model my model
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  - 2 é + 3.25 a^2 + 3.25 t_08_00 + 7 Constant
Subject To
 r10: 3 é + 2 a^2 <= 20
 r11: - é + a( = 3
 r12: é - a( + 0.5 a^2 <= 20
 r13: é + 0.5 a( + 2 a^2 <= 20
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 1 <= é <= 9
 a( <= 9
 a^2 <= 4
 t_08_00 <= 7.5
 Constant = 1
End
