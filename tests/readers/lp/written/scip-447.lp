\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 5 (0 binary, 0 integer, 0 implicit integer, 5 continuous)
\   Constraints      : 3
Minimize
 Obj: -2 flow[NY-LA,2024-01-01] +3.25 obj +3.25 min -1 C0
Subject to
 r10: -1 flow[NY-LA,2024-01-01] +1 1e3 +1 obj -1 min <= +10
 hi3: +1 min <= +11
 hi4: +1 C0 <= +11
Bounds
 0 <= flow[NY-LA,2024-01-01] <= 7.5
 -3 <= 1e3 <= 7.5
 -3 <= obj <= 4
End
