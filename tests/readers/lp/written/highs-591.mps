NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  r10     
 L  hi1     
 L  hi2     
COLUMNS
    c0        r10       2
    c1        Obj       1
    c1        r10       0.5
    c1        hi1       1
    c2        r10       1
    c2        hi2       1
    c3        Obj       1
    c3        r10       0.5
    c4        Obj       -1
RHS
    RHS_V     Obj       -7
    RHS_V     r10       12
    RHS_V     hi1       11
    RHS_V     hi2       11
RANGES
    RANGE     r10       14
BOUNDS
 UP BOUND     c0        4
 LO BOUND     c1        -3
 LO BOUND     c2        -3
 LO BOUND     c3        1
 UP BOUND     c3        9
 UP BOUND     c4        4
ENDATA
