# Keeps taking the cheapest box in sight, so it never digs under a dear one.
farmers, capacity = map(int, input().split())
piles = [list(map(int, input().split()))[1:] + [10] for _ in range(farmers)]

taken = [0] * farmers
profit = 0
for _ in range(capacity):
    cost, farmer = min((pile[taken[i]], i) for i, pile in enumerate(piles))
    if cost >= 10:
        break
    profit += 10 - cost
    taken[farmer] += 1
print(profit, sum(taken))
print(*taken)
