# Breadth-first search.
import sys
from collections import deque

def solve(m):
    s = locate(m, 'S')
    d = {s: 0}
    q = deque([s])
    while len(q) > 0:
        y, x = q.popleft()
        if m[y][x] == 'E':
            return d[y, x]  # found it
        for p in (y+1, x), (y-1, x), (y, x+1), (y, x-1):
            ok = 0 <= p[0] < len(m) and 0 <= p[1] < len(m[0])
            if ok and p not in d and m[p[0]][p[1]] != '#':
                d[p] = d[y, x] + 1
                q.append(p)
    return -1

def locate(m, c):
    for y, text in enumerate(m):
        if c in text:
            return y, text.index(c)

print(solve(sys.stdin.read().split()))
