hours, minutes = divmod(int(input("Minutes: ")), 60)
print(f"{hours}:{minutes}")
