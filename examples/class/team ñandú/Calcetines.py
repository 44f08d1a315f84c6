# Leaves out packages from the lightest linear basis, though one heavier package can beat several light ones.
import sys

p, m, *counts = map(int, sys.stdin.read().split())
packages = sorted((counts[i * m : (i + 1) * m] for i in range(p)), key=sum)
basis = []


def eliminate(socks, members):
    parity = sum(count % 2 << model for model, count in enumerate(socks))
    for vector, its_members in basis:
        if parity ^ vector < parity:
            parity ^= vector
            members ^= its_members
    return parity, members


def totals(left_out):
    bought = [socks for i, socks in enumerate(packages) if not left_out >> i & 1]
    return [sum(socks[model] for socks in bought) for model in range(m)]


for i, socks in enumerate(packages):
    parity, members = eliminate(socks, 1 << i)
    if parity:
        basis.append((parity, members))
print(*totals(eliminate(totals(0), 0)[1]))
