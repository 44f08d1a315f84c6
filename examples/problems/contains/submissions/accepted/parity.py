number = int(input("Enter a number: "))
print(number, "is", "odd" if number % 2 else "even")
