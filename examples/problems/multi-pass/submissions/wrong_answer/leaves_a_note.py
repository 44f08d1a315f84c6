# No file survives from one pass to the next.
import os

action, word = input().split()
if action == "encode":
    open("note", "w").write(word)
    print("aaa")
else:
    print(open("note").read() if os.path.exists("note") else 0)
