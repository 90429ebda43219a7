# A Franka Research 3 allows a joint less speed the nearer it comes to a stop:
#     sqrt(2 x deceleration x the way to lower or upper) - speed_offset
# The values are those of libfranka's rate_limiting.h, for joints 1 to 7. They take effect with
# arm.tip, which is fr3_hand_tcp with the Franka hand.
/**:
  ros__parameters:
    arm:
      near_stops:
        lower: [-2.7501, -1.7918, -2.9065, -3.0481, -2.8101, 0.54092, -3.0196]  # rad
        upper: [2.7501, 1.7918, 2.9065, -0.1458, 2.8101, 4.5205, 3.0196]
        deceleration: [6.0, 2.585, 3.5, 4.0, 17.0, 5.5, 17.0]                   # rad/s^2
        speed_offset: [0.3, 0.2, 0.2, 0.3, 0.35, 0.35, 0.35]                    # rad/s
