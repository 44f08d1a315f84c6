action, word = input().split()
if action == "encode":
    print("".join(chr(97 + int(word) // 26**place % 26) for place in range(3)))
else:
    print(sum((ord(letter) - 97) * 26**place for place, letter in enumerate(word)))
