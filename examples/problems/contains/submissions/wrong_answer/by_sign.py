number = int(input("Number? "))
print("It is even." if number > 0 else "It is odd.")
