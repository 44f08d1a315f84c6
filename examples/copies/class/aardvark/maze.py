import sys
from collections import deque


def find(grid, letter):
    for row, line in enumerate(grid):
        if letter in line:
            return row, line.index(letter)


def shortest(grid):
    start = find(grid, "S")
    distance = {start: 0}
    queue = deque([start])
    while queue:
        row, column = queue.popleft()
        if grid[row][column] == "E":
            return distance[row, column]
        for step in (row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1):
            inside = 0 <= step[0] < len(grid) and 0 <= step[1] < len(grid[0])
            if inside and step not in distance and grid[step[0]][step[1]] != "#":
                distance[step] = distance[row, column] + 1
                queue.append(step)
    return -1


print(shortest(sys.stdin.read().split()))
