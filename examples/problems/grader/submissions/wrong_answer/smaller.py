def divisor(a, b):
    return min(a, b)
