"""Longer time slices on the processor for the tests, and for every process that they start.

A browser, its driver and a server wake each other thousands of times a second. By default, each of them then
interrupts the program that is running, and the changes between programs waste processor time.
"""

import ctypes
import os
import platform
import struct
import sys

SLICE_NANOSECONDS = 100_000_000
# Python has no function for this system call, and its number depends on the processor.
SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}
# Linux's `struct sched_attr`: size, policy, flags, niceness, priority, runtime, deadline and period.
SCHED_ATTR = struct.Struct("IIQiIQQQ")


def ask_for_long_time_slices():
    """If the request is refused, the tests are only slower. Linux before 6.12 ignores the length of a slice."""
    call = SCHED_SETATTR.get(platform.machine())
    if sys.platform == "linux" and call:
        attributes = SCHED_ATTR.pack(SCHED_ATTR.size, os.SCHED_BATCH, 0, os.nice(0), 0, SLICE_NANOSECONDS, 0, 0)
        ctypes.CDLL(None).syscall(call, 0, attributes, 0)
