\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (0 binary, 0 integer, 0 implicit integer, 5 continuous)
\   Constraints      : 2
Minimize
 Obj: -2 : +2 bounds -2.5
Subject to
 R0: +1 ('a', 'b') = +3
 hi1: +1 : <= +11
Bounds
 -3 <= NAME <= 4
 1 <= :
 -3 <= bounds <= 4
 0 <= ('a', 'b') <= 7.5
 0 <= max <= 9
End
