# Gives each event to the best cow still free, whatever she could have done later.
n, b = map(int, input().split())
bonuses = sorted(tuple(map(int, input().split())) for _ in range(b))
cows = [list(map(int, input().split())) for _ in range(n)]

score = 0
for event in range(n):
    cows.sort(key=lambda skills: skills[event])
    score += cows.pop()[event]
    for events, threshold, award in bonuses:
        if events == event + 1 and score >= threshold:
            score += award
print(score)
