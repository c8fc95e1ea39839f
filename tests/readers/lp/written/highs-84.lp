\ File written by HiGHS .lp file handler
max
 obj: -1 c0 +1 c1 +3.25 c2 
st
 r10: +3 c0 +1 c1 +1 c2 <= +20
 hi0: +1 c0 <= +11
 lo2: +1 c2 >= -8
bounds
 1 <= c0
 -3 <= c1 <= 7.5
 -inf <= c2 <= 4
 c3 <= 7.5
end
