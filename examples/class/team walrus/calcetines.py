packages, models = map(int, input().split())
first = [int(count) for count in input().split()]
print(*(first[model + 1] for model in range(models)))
