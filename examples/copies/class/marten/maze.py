rows = open(0).read().split()
width = len(rows[0]) + 1
flat = "#" * width + "#".join(rows) + "#" * (width + 1)
best = [10**9] * len(flat)
best[flat.find("S")] = 0
changed = True
while changed:
    changed = False
    for k in range(width, len(flat) - width):
        if flat[k] == "#":
            continue
        near = min(best[k - 1], best[k + 1], best[k - width], best[k + width])
        if near + 1 < best[k]:
            best[k] = near + 1
            changed = True
answer = best[flat.find("E")]
if answer == 10**9:
    answer = -1
print(answer)
