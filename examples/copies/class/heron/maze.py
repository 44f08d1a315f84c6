import sys

cells = {}
for i, line in enumerate(sys.stdin):
    for j, char in enumerate(line.strip()):
        cells[complex(i, j)] = char

frontier = {place for place, char in cells.items() if char == "S"}
seen = set()
steps = 0
while frontier and all(cells[place] != "E" for place in frontier):
    seen |= frontier
    around = {place + move for place in frontier for move in (1, -1, 1j, -1j)}
    frontier = {place for place in around - seen if cells.get(place, "#") != "#"}
    steps += 1
print(steps if frontier else -1)
