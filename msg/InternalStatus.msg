# From the merger to the sequencer. Not a public interface.
uint64 run_id
float64 time  # s on the merger's steady clock
bool ended
uint16 error_code
string error_msg
float64 elapsed
float64 path_time
float64 speed_scale
float64 position_error
float64 orientation_error
float64[] setpoint
int32 holding -1     # the hold at which the arm has settled
float64[] following  # once it has ended: the two lags, and the RMS and largest errors
