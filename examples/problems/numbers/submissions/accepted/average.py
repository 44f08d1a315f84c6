numbers = [int(input(f"Number {place}: ")) for place in (1, 2, 3)]
print(f"The average is {sum(numbers) / 3:.2f}.")
