from math import gcd


def divisor(a, b):
    return gcd(a, b)
