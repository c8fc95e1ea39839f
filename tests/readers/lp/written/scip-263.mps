* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 5 (0 binary, 0 integer, 0 implicit integer, 5 continuous)
*   Constraints      : 3
NAME          model
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  r10 
 L  c2 
 G  r12 
COLUMNS
    a"b       Obj                             -2  r12                             -1 
    a'        r12                              1  c2                             0.5 
    a'        r10                             -1  Obj                              1 
    A-1       c2                               1  Obj                              1 
    A-1       r12                              1 
    [         r12                              1  r10                              1 
    [         Obj                             -2 
    infinity  c2                             0.5  r10                             -1 
    infinity  Obj                             -1  r12                              2 
RHS
    RHS       r10                             12  c2                              12 
    RHS       r12                             -5 
RANGES
    RANGE     r10                             14  c2                              14 
BOUNDS
 UP Bound     a"b                              4 
 LO Bound     a'                              -3 
 UP Bound     a'                             7.5 
 UP Bound     A-1                              9 
 UP Bound     [                              7.5 
 LO Bound     infinity                        -3 
 UP Bound     infinity                         4 
ENDATA