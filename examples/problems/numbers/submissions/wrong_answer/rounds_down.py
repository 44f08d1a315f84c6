numbers = [int(input("Next number: ")) for _ in range(3)]
print("Average:", sum(numbers) // 3)
