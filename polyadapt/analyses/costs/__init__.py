"""Rough running times, in seconds of one core of the machine in docs/performance.md.

Each counts the work that a method does through the whole history, and prices it with measured constants. Nothing is
timed when they are asked for, so that a seed gives the same result on any machine.
"""
