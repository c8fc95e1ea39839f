\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (0 binary, 0 integer, 0 implicit integer, 5 continuous)
\   Constraints      : 2
Maximize
 Obj: +1 C0 +1 x_1e-05 -1 x<=y +1 Free -2 x1 -2.5
Subject to
 r10: -1 C0 +3 x<=y +1 Free +2 x1 <= +20
 lo0: +1 C0 >= -8
Bounds
 -inf <= C0 <= 4
 1 <= x_1e-05 <= 9
 -3 <= x<=y <= 4
 0 <= Free <= 9
 1 <= x1 <= 7.5
End
