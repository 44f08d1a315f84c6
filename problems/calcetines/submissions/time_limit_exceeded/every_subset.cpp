// Tries all 2^p purchases.
#include <algorithm>
#include <iostream>
using namespace std;

int p, m, socks[200][16], weight[200], flips[200], most;
bool buying[200], best[200];

void choose(int i, int parity, int count) {
    if (i == p) {
        if (parity == 0 && count > most) most = count, copy(buying, buying + p, best);
        return;
    }
    buying[i] = true;
    choose(i + 1, parity ^ flips[i], count + weight[i]);
    buying[i] = false;
    choose(i + 1, parity, count);
}

int main() {
    cin >> p >> m;
    for (int i = 0; i < p; i++)
        for (int j = 0; j < m && cin >> socks[i][j]; j++)
            weight[i] += socks[i][j], flips[i] |= socks[i][j] % 2 << j;
    choose(0, 0, 0);
    for (int j = 0; j < m; j++) {
        int total = 0;
        for (int i = 0; i < p; i++) total += best[i] * socks[i][j];
        cout << total << (j + 1 < m ? ' ' : '\n');
    }
}
