# A stretch of a planned motion that runs at a limit.
float64 start  # s
float64 end
string limit   # such as linear_speed
