from circle import area

print(area(float(input())))
