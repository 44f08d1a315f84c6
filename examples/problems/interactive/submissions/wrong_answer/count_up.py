# Rejected after ten guesses, and only then crashes on the end of its input.
for guess in range(1, 1001):
    print(guess, flush=True)
    if input() == "correct":
        break
