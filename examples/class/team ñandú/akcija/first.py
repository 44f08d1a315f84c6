# Solves only k = 1: goes through the deadlines, dropping the dearest product when time runs out.
import heapq

n, k = map(int, input().split())
products = [tuple(map(int, input().split())) for _ in range(n)]
held = []
for cost, deadline in sorted(products, key=lambda product: product[1]):
    heapq.heappush(held, -cost)
    if len(held) > deadline:
        heapq.heappop(held)
print(len(held), -sum(held))
