"""A TurtleBot3 Burger in MuJoCo, to try the stack on a plant that is not its own model.

`scene`, `lidar`, `burger` and `node` import nothing from stsafe_ros.
"""
