import sys

if len(sys.argv) != 3:
    sys.exit("usage: sort FROM TO")
with open(sys.argv[1]) as source:
    lines = sorted(source.read().splitlines())
with open(sys.argv[2], "w") as target:
    target.writelines(line + "\n" for line in lines)
print(len(lines))
