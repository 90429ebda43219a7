"""Any arm from its URDF, and its controller, the same for every simulator."""
