"""Where the measured pose comes from: a topic of poses, the joints and the URDF, or TF."""
