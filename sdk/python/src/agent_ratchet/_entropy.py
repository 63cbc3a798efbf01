import os
import random

# Not the shared generator: a program that seeds it would repeat trace ids, and see its own draws shift.
entropy = random.Random()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=entropy.seed)
