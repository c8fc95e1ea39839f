\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (0 binary, 0 integer, 0 implicit integer, 5 continuous)
\   Constraints      : 5
Minimize
 Obj: -2 -x -2 東京 +3.25 ship_NY-LA +2 a^2 +1 NAME
Subject to
 r10: +3 -x +3 東京 +1 a^2 +3 NAME >= -5
 r11: +1 -x +1 ship_NY-LA +0.5 a^2 +1 NAME = +3
 hi0: +1 -x <= +11
 lo1: +1 東京 >= -8
 hi2: +1 ship_NY-LA <= +11
Bounds
 -3 <= -x
 -inf <= 東京 <= 9
 -3 <= ship_NY-LA
 0 <= a^2 <= 9
 0 <= NAME <= 4
End
