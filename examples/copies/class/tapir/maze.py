import heapq
import sys


class Maze:
    def __init__(self, lines):
        self.open = {(r, c): v for r, text in enumerate(lines) for c, v in enumerate(text) if v != "#"}

    def where(self, value):
        return next(key for key in self.open if self.open[key] == value)

    def walk(self):
        goal = self.where("E")
        heap = [(0, self.where("S"))]
        while heap:
            length, here = heapq.heappop(heap)
            if here == goal:
                return length
            if self.open.pop(here, None):
                for dr, dc in [(0, 1), (1, 0), (0, -1), (-1, 0)]:
                    heapq.heappush(heap, (length + 1, (here[0] + dr, here[1] + dc)))
        return -1


print(Maze(sys.stdin.read().splitlines()).walk())
