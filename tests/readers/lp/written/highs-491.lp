\ File written by HiGHS .lp file handler
min
 obj: +2 c0 +1 c1 +3.25 c2 +1 c3 +2 c4 
st
 r0: +1 c0 +1 c3 <= +20
 r1: +3 c0 +1 c1 -1 c2 -1 c4 >= -5
 r2lo: +3 c0 +0.5 c1 +0.5 c3 +1 c4 >= -2
 r2up: +3 c0 +0.5 c1 +0.5 c3 +1 c4 <= +12
 r3lo: -1 c1 +2 c2 +0.5 c3 >= -2
 r3up: -1 c1 +2 c2 +0.5 c3 <= +12
 r4: +1 c4 <= +11
bounds
 1 <= c0 <= 4
 -3 <= c1 <= 7.5
 -3 <= c2 <= 4
 1 <= c3 <= 9
 1 <= c4
end
