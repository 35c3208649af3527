"""Random single faults on the stack's inputs and its base, in random rooms.

A seed gives one trial: a kind of fault (`kinds`), and a room, a robot and a mission (`rooms`). The
robot must never touch anything, and must either complete its mission or stop with the reason that
fits the fault (`verdict`). Faults of processes and of the network need live nodes, and have their
own tests.
"""
