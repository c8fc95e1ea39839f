\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  End + 3.25 flow[NY-LA,2024-01-01] + 2 f_a->b + 2 $a
Subject To
 cap: End + 2 f_a->b + 2 $a = 3
 +y: 2 End + flow[NY-LA,2024-01-01] - f_a->b + 0.5 $a <= 10
 cap: 2 End - flow[NY-LA,2024-01-01] + 3 $a <= 10
 semi: End + flow[NY-LA,2024-01-01] + f_a->b + 0.5 $a >= -5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 End <= 7.5
 -3 <= flow[NY-LA,2024-01-01] <= 9
 f_a->b <= 7.5
 -3 <= $a <= 4
End
