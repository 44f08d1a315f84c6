import sys

DX = [0, 0, 1, -1]
DY = [1, -1, 0, 0]
board = [list(word) for word in sys.stdin.read().split()]
n, m = len(board), len(board[0])
todo = [(x, y, 0) for x in range(n) for y in range(m) if board[x][y] == "S"]
for x, y, cost in todo:
    for k in range(4):
        nx = x + DX[k]
        ny = y + DY[k]
        if nx < 0 or ny < 0 or nx >= n or ny >= m:
            continue
        if board[nx][ny] == "E":
            print(cost + 1)
            sys.exit()
        if board[nx][ny] == ".":
            board[nx][ny] = "#"
            todo.append((nx, ny, cost + 1))
print(-1)
