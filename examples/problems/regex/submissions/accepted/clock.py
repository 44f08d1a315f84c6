hours, minutes = divmod(int(input("Minutes: ")), 60)
print(f"That is {hours}:{minutes:02}")
