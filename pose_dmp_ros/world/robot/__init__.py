"""An arm from its URDF. Pinocchio is imported only once an arm is made."""
