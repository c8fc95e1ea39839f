NAME 
OBJSENSE MAX
ROWS
 N  OBJ
 E  R0      
 G  lo0     
 G  lo4     
 L  hi4     
LAZYCONS 2
 E  cap     
COLUMNS
    v10       OBJ       1
    v10       cap       2
    v10       lo0       1
    v11       R0        0.5
    v12       OBJ       -2
    v12       R0        2
    v13       OBJ       1
    v13       R0        1
    v14       OBJ       1
    v14       cap       -1
    v14       lo4       1
    v14       hi4       1
RHS
    RHS1      OBJ       -7
    RHS1      R0        3
    RHS1      cap       3
    RHS1      lo0       -8
    RHS1      lo4       -8
    RHS1      hi4       11
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 MI BND1      v10     
 UP BND1      v10       4
 UP BND1      v11       4
 UP BND1      v12       4
 UP BND1      v13       9
 FR BND1      v14     
ENDATA
