NAME 
ROWS
 N  OBJ
 L  r10     
COLUMNS
    C0(0)     OBJ       0
    C1(1)     OBJ       -1
    C1(1)     r10       3
    C2(0)     OBJ       1
    C3(0)     OBJ       0
    C4(1)     r10       1
RHS
    RHS1      OBJ       2.5
    RHS1      r10       20
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      C0(0)     9
 LO BND1      C1(1)     -3
 UP BND1      C1(1)     4
 UP BND1      C2(0)     7.5
 UP BND1      C3(0)     9
 LO BND1      C4(1)     1
 UP BND1      C4(1)     7.5
ENDATA
