# A body that the arm has to stay clear of, besides those of the cell.
string name                      # for messages, and to move it later; if empty, it is numbered
shape_msgs/SolidPrimitive shape  # a box, a sphere or a cylinder
geometry_msgs/PoseStamped pose   # of its middle, in any frame that TF knows; empty is the merger's
